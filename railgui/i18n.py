"""Translation and formatting of the text that users read.

All such text goes through `tr`, which works without Qt. The window installs Qt's translation.
"""

from collections.abc import Callable, Sequence

_translate: Callable[[str], str] = str


def install(translate: Callable[[str], str]) -> None:
    """Make `tr` use this function to translate."""
    global _translate
    _translate = translate


def tr(text: str, /, **values: object) -> str:
    """Translate `text`, then fill in its `{named}` values."""
    translated = _translate(text)
    return translated.format(**values) if values else translated


def tr_count(count: int, one: str, many: str, /, **values: object) -> str:
    """Translate `one` if `count` is 1, and otherwise `many`. The count fills in `{n}`."""
    return tr(one if count == 1 else many, n=count, **values)


def listing(items: Sequence[str], most: int = 8) -> str:
    """Join names as a sentence does: "a, b and c", or "a, b and 7 more"."""
    if len(items) > most:
        items = [*items[: most - 1], tr("{n} more", n=len(items) - most + 1)]
    if len(items) < 2:
        return "".join(items)
    return tr("{first} and {last}", first=", ".join(items[:-1]), last=items[-1])
