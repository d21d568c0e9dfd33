"""Text for people.

Packages without Qt write sentences too, so all of them go through `tr`, and the window plugs Qt's
translation in behind it.
"""

from collections.abc import Callable, Sequence

_translate: Callable[[str], str] = str


def install(translate: Callable[[str], str]) -> None:
    global _translate
    _translate = translate


def tr(text: str, /, **values: object) -> str:
    """Translate `text`, then fill in its `{named}` values."""
    translated = _translate(text)
    return translated.format(**values) if values else translated


def tr_count(count: int, one: str, many: str, /, **values: object) -> str:
    """Choose the singular or the plural, with the count as `{n}`."""
    return tr(one if count == 1 else many, n=count, **values)


def listing(items: Sequence[str], most: int = 8) -> str:
    """Join names as a sentence does: "a, b and c", or "a, b and 7 more"."""
    if len(items) > most:
        items = [*items[: most - 1], tr("{n} more", n=len(items) - most + 1)]
    if len(items) < 2:
        return "".join(items)
    return tr("{first} and {last}", first=", ".join(items[:-1]), last=items[-1])
