"""Tests that an atomic write keeps the old file on failure, and its link and mode on success."""

import errno
import os

import pytest

from railgui.errors import InputError
from railgui.formats.common.atomic import write_atomically

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX modes and links")


@pytest.fixture
def saved(tmp_path):
    path = tmp_path / "plan.railgui"
    path.write_bytes(b"old")
    return path


def test_a_full_disk_leaves_the_old_file_and_nothing_else(saved, monkeypatch):
    def fail(_handle):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError, match=r"plan\.railgui: No space left"):
        write_atomically(saved, b"new")
    assert saved.read_bytes() == b"old"
    assert list(saved.parent.iterdir()) == [saved]


def test_a_read_only_file_is_not_replaced(saved, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)  # modes do not bind an administrator
    with pytest.raises(InputError, match="read-only"):
        write_atomically(saved, b"new")
    assert saved.read_bytes() == b"old"


@posix
def test_a_link_and_the_mode_survive(saved):
    saved.chmod(0o600)
    link = saved.with_name("link.railgui")
    link.symlink_to(saved)
    write_atomically(link, b"new")
    assert link.is_symlink()
    assert (saved.read_bytes(), saved.stat().st_mode & 0o777) == (b"new", 0o600)


def test_a_name_of_the_greatest_length_can_be_written(tmp_path):
    path = tmp_path / ("東" * 80 + ".railgui")
    write_atomically(path, b"new")
    assert path.read_bytes() == b"new"


@pytest.mark.parametrize("name", ["missing/plan.railgui", "."])
def test_a_place_that_takes_no_file_is_named(tmp_path, name):
    with pytest.raises(InputError, match="Cannot write"):
        write_atomically(tmp_path / name, b"new")
    assert not list(tmp_path.iterdir())
