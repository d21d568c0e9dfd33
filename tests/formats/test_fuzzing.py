import random

import pytest

from tests.formats.fuzzing import SAMPLES, damaged_source, outcome, samples, written_source


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_gives_a_sound_project_or_a_clear_error(tmp_path, name):
    rng, files = random.Random(1), samples(name)[0]
    paths = (damaged_source(rng, files, tmp_path / str(count) / "in") for count in range(12))
    assert set(map(outcome, paths)) <= {"read", "refused"}
    assert outcome(written_source(files, tmp_path / "sound" / "in")) == "read"
