"""The manual's commands and examples run, and its links lead somewhere."""

import json
import re
import shlex
import shutil
from pathlib import Path

import pytest

from railgui import api
from railgui.bundled import EXAMPLES
from railgui.cli.main import COMMANDS, main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
DISPLIB = {"trains": [[{"start_ub": 0, "successors": [1]}, {"successors": []}]], "objective": []}


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


def commands(page):
    lines = (line for _, text in blocks(page) for line in text.replace("\\\n", "").splitlines())
    return [shlex.split(line)[1:] for line in lines if line.startswith("railgui ")]


def has_examples(page):
    return commands(page) or any(kind for kind, _ in blocks(page))


@pytest.mark.parametrize("page", [*filter(has_examples, PAGES)], ids=lambda page: page.name)
def test_the_examples_of_a_page_run(page, tmp_path, monkeypatch, qapp, capsys):
    monkeypatch.chdir(tmp_path)
    for example in EXAMPLES.values():
        shutil.copy(example, tmp_path)
    Path("problem.json").write_text(json.dumps(DISPLIB))
    for words in commands(page):
        assert main(words) == 0, (words, capsys.readouterr())
    for kind, text in blocks(page):
        if kind == "python":
            exec(text, {})
        elif kind:
            Path(f"example.{kind}").write_text(text, "utf-8")
            assert api.open(f"example.{kind}").trains


def test_every_command_has_an_example():
    assert {words[0] for page in PAGES for words in commands(page)} == set(COMMANDS)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_of_a_page_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in (re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings)
