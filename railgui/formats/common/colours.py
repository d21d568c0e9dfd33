"""Choosing colours for imported categories, keeping the source's own where they suit a graph."""

import colorsys
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from railgui.model.timetable.category import COLOURS, Category, styled_category

# In this range a line has a contrast of about 2.7 or more on white and on near-black.
_LEGIBLE_LUMINANCE = (0.12, 0.34)
_ENOUGH_DIFFERENCE = 0.2


def coloured_categories(source_colours: Mapping[str, str]) -> tuple[Category, ...]:
    """Make a category for each name in `source_colours`, whose values may be blank.

    A source's colour is kept if it is legible in both themes, is not red like a conflict, and
    differs enough from the others. Otherwise the most distinct standard colour is used.
    """
    offered = {
        name: f"#{colour.removeprefix('#').lower()}" for name, colour in source_colours.items()
    }
    colours: dict[str, str] = {}
    for name, colour in offered.items():
        if _suits_a_graph(colour) and _difference(colour, colours.values()) == _ENOUGH_DIFFERENCE:
            colours[name] = colour
    taken = set(colours.values())
    categories = []
    for index, name in enumerate(offered):
        category = styled_category(name, index)
        if name not in colours:
            # Once all are taken this is the category's own, whose width and dash set it apart.
            spare = (category.colour, *COLOURS)
            colours[name] = max(spare, key=lambda colour: _difference(colour, taken))
            taken.add(colours[name])
        categories.append(replace(category, colour=colours[name]))
    return tuple(categories)


def _rgb(colour: str) -> list[float]:
    return [channel / 255 for channel in bytes.fromhex(colour[1:])]


def _suits_a_graph(colour: str) -> bool:
    if not re.fullmatch(r"#[0-9a-f]{6}", colour):
        return False
    red, green, blue = (channel**2.2 for channel in _rgb(colour))
    luminance = 0.2126 * red + 0.7152 * green + 0.0722 * blue
    hue, saturation, _ = colorsys.rgb_to_hsv(*_rgb(colour))
    looks_like_a_conflict = saturation > 0.4 and not 25 < hue * 360 < 325
    return _LEGIBLE_LUMINANCE[0] <= luminance <= _LEGIBLE_LUMINANCE[1] and not looks_like_a_conflict


def _difference(colour: str, others: Iterable[str]) -> float:
    """Return the RGB distance to the nearest other colour, capped at `_ENOUGH_DIFFERENCE`."""
    return min([_ENOUGH_DIFFERENCE, *(math.dist(_rgb(colour), _rgb(other)) for other in others)])
