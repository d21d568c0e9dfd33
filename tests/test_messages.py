"""The type checker cannot see that a message and its arguments do not match."""

import ast
from pathlib import Path
from string import Formatter

import railgui


def unfilled(call):
    """The placeholders in a call's literal messages for which it passes no value."""
    given = {keyword.arg for keyword in call.keywords} | (
        {"n"} if call.func.id == "tr_count" else set()
    )
    texts = (each.value for each in call.args if isinstance(each, ast.Constant))
    fields = (
        part[1] for text in texts if isinstance(text, str) for part in Formatter().parse(text)
    )
    return set() if None in given else {field.split(".")[0] for field in fields if field} - given


def calls_in(source):
    nodes = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call))
    return [node for node in nodes if getattr(node.func, "id", "") in ("tr", "tr_count")]


def test_every_placeholder_gets_a_value():
    assert unfilled(*calls_in('tr("{a} and {b}", a=1)')) == {"b"}
    for path in Path(railgui.__file__).parent.rglob("*.py"):
        for call in calls_in(path.read_text(encoding="utf-8")):
            assert not unfilled(call), f"{path}:{call.lineno}"
