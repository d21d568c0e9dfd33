"""Checks that the installed fonts can show the names in a project."""

import unicodedata

from PySide6.QtGui import QFontMetrics, QGuiApplication

from railgui.i18n import tr
from railgui.model.project import Project


def font_warning(project: Project) -> str:
    """Return a warning if a name has a letter that no installed font has, and otherwise ""."""
    names = [
        project.name,
        *(each.name for each in project.network.stations),
        *(each.name for each in project.network.lines),
        *(each.name for each in project.categories),
        *(train.number for train in project.trains.values()),
    ]
    metrics = QFontMetrics(QGuiApplication.font())
    letters = sorted(
        letter for letter in set("".join(names)) if letter.isalpha() and not letter.isascii()
    )
    if not (missing := [letter for letter in letters if not metrics.inFontUcs4(ord(letter))]):
        return ""
    script = unicodedata.name(missing[-1], "?").split()[0]
    text = (
        "Some names show and print as boxes: no font here has their letters ({script}). "
        "Install one, such as Noto Sans{kind}."
    )
    eastern = script in ("CJK", "HIRAGANA", "KATAKANA", "HANGUL")
    return tr(text, script=script if script == "CJK" else script.title(), kind=" CJK" * eastern)
