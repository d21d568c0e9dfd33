"""Rules about pairs of trains, swapped in at the one place where the product keeps them."""

import numpy as np

from railgui.rules.separation import EXEMPT, Margin, Separation

_USUAL = Separation.margin


def swap_in(monkeypatch, rule, most):
    """`rule(kind, usual, first, second)` gives the margin. It adds at most `most` to the usual."""

    def margin(self, kind, place, first, second):
        return rule(kind, _USUAL(self, kind, place, first, second), first, second)

    def places(self, kind):
        return {place: usual + most for place, usual in enumerate(self._usual[kind][:-1].tolist())}

    monkeypatch.setattr(Separation, "margin", margin)
    monkeypatch.setattr(Separation, "pair_dependent_places", places)


def more_behind(train, seconds=60, which=Margin.HEADWAY):
    def rule(kind, usual, first, second):
        return usual + seconds * (first.train == train) if kind is which else usual

    return rule, seconds


def more_behind_category(category, seconds=60):
    def rule(kind, usual, first, second):
        return usual + seconds * (first.category == category) if kind is Margin.HEADWAY else usual

    return rule, seconds


def only(pair, seconds, which=Margin.HEADWAY):
    """The second of `pair` keeps only so many seconds behind the first."""

    def rule(kind, usual, first, second):
        hit = (first.train == pair[0]) & (second.train == pair[1]) & (kind is which)
        return np.where(hit, seconds, usual)

    return rule, 0


def exempt(one, other):
    def rule(kind, usual, first, second):
        hit = (first.train == one) & (second.train == other)
        return np.where(hit | ((first.train == other) & (second.train == one)), EXEMPT, usual)

    return rule, 0


def scrambled(kind, usual, first, second):
    """Every ordered pair has its own margins, up to 6 more or less, and one in seven is exempt."""
    change = (5 * first.train + 3 * second.train + first.category) % 13 - 6
    margin = np.maximum(int(kind is Margin.SAME_TRACK), usual + change)
    if kind is Margin.DISTANCE:
        margin = usual
    return np.where((first.train + second.train) % 7 == 0, EXEMPT, margin)
