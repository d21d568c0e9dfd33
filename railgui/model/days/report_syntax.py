"""Splits a typed report, such as "104 dep bir +5", into its train, its station and its time."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from typing import NamedTuple

from railgui.errors import InputError
from railgui.i18n import listing, tr
from railgui.model.clock import parse_duration, parse_time
from railgui.model.measures.parts import first_part_id
from railgui.model.project import Project
from railgui.model.timetable.train import Train

# For each word: whether it means a departure, and whether it says that this has happened.
_VERBS = {
    **dict.fromkeys(("arr", "arrive", "arrives", "arrival"), (False, False)),
    **dict.fromkeys(("dep", "depart", "departs", "departure", "leaves"), (True, False)),
    **dict.fromkeys(("pass", "passes"), (True, False)),
    **dict.fromkeys(("left", "departed", "passed"), (True, True)),
    "arrived": (False, True),
}
_AMOUNT = r"(?:\d+ ?h ?)?\d[\d:.,]*(?: ?(?:minutes?|mins?|[hms]))?(?: \d+ ?s)?"
_VALUE = re.compile(
    rf"(?P<head>.*?)(?: ?(?P<signed>(?:\+|(?<= )-) ?{_AMOUNT})(?: late)?"
    rf"| (?P<amount>{_AMOUNT}) (?P<way>late|early)"
    r"| (?P<word>on time|now)"
    r"| (?P<time>\d[\d:.,h]*(?: ?[ap]\.?m\.?)?))",
    re.ASCII,
)
_CLOCK = r"\d[\d:.,h]*(?: ?[ap]\.?m\.?)?"
_FAILED = re.compile(r"(?P<head>.+?)(?: has)? (?:failed|fails|broken down)(?: |$)(?P<tail>.*)")
_ESTIMATE = re.compile(
    r"(?P<place>.*?)(?:(?:^| )(?P<word>until|till|for))?(?:^| )\+?"
    rf"(?P<first>{_AMOUNT}|{_CLOCK}|now)(?: ?(?:-|to|or) ?(?P<last>{_AMOUNT}|{_CLOCK}))?",
    re.ASCII,
)


class FailureParts(NamedTuple):
    """What a text such as "306 failed at Birch until 8:30-9:00" names.

    It has the `stations` at or between which the train stands, if any. `least` and `most` are times
    of day if it `is_clock`, and otherwise durations.
    """

    runs: list[Train]
    stations: tuple[int, ...]
    is_clock: bool
    least: int
    most: int


class ReportParts(NamedTuple):
    """What a text names. It has a `time` of day or a `delay`, in seconds.

    `departs` is None unless the text says which it means. `happened` marks the past tense.
    """

    runs: list[Train]
    station: int | None
    departs: bool | None
    happened: bool
    time: int | None
    delay: int | None


def parse_report(view: Project, text: str) -> ReportParts:
    """Read a report about the runs of a day's view, or raise InputError with the cause."""
    cleaned = " ".join(_words(text))
    if not cleaned:
        raise InputError(tr("Type a train's number, and a time or a delay"))
    match = _VALUE.fullmatch(cleaned)
    if match is None or _key(cleaned) in {_key(run.number) for run in view.trains.values()}:
        runs, rest = split_number(view, cleaned)
        if rest and rest[-1][0] in "+-":
            parse_duration(rest[-1])
        message = "Add a time such as 8:17, or a delay such as +15, for {number}"
        raise InputError(tr(message, number=runs[0].number))
    runs, rest = split_number(view, match["head"])
    departs, happened = None, False
    if _key(" ".join(rest)) not in {_key(each.name) for each in view.network.stations}:
        departs, happened, rest = split_verb(rest)
    station = _station(view, runs, " ".join(rest)) if rest else None
    return ReportParts(runs, station, departs, happened, *_value(match, view.now))


def parse_failure(view: Project, text: str) -> FailureParts | None:
    """Read a report that a train has failed. Return None for any other text."""
    if (match := _FAILED.fullmatch(" ".join(_words(text)))) is None:
        return None
    runs, before = split_number(view, match["head"])
    if (estimate := _ESTIMATE.fullmatch(match["tail"])) is None:
        message = "Add when {number} moves again, such as until 8:30, or 40 for minutes"
        raise InputError(tr(message, number=runs[0].number))
    place = " ".join(split_verb([*before, *estimate["place"].split()])[2])
    between = re.fullmatch("between (.+) and (.+)", place)
    names = between.groups() if between else filter(None, [place])
    stations = tuple(_station(view, runs, name) for name in names)
    texts = estimate["first"], estimate["last"] or estimate["first"]
    if "now" in texts:
        return FailureParts(runs, stations, False, 0, 0)
    word = estimate["word"]
    is_clock = word != "for" and bool(word or re.search(":|[ap]\\.?m", texts[0]))
    parse = parse_time if is_clock else parse_duration
    least, most = (parse(re.sub(r"min[a-z]*", "min", each)) for each in texts)
    return FailureParts(runs, stations, is_clock, least, most)


def completions(view: Project, text: str) -> list[str]:
    """Return the ways to go on with a text: with a train's number, or with one of its stations."""
    typed = _key(text)
    if not typed:
        return []
    numbers = {run.number for run in view.trains.values() if _key(run.number).startswith(typed)}
    if numbers and not (text[-1].isspace() and typed in map(_key, numbers)):
        return [f"{number} " for number in sorted(numbers, key=lambda n: (len(n), n))]
    try:
        runs, rest = split_number(view, " ".join(_words(text)))
    except InputError:
        return []
    verb = rest[:1] if rest and rest[0] in _VERBS else []
    begun = _key("".join(rest[len(verb) :]))
    names = dict.fromkeys(view.network.name(s) for run in runs for s in run.calls.stations)
    fitting = [name for name in names if begun and _key(name).startswith(begun)]
    return [" ".join([runs[0].number, *verb, name, ""]) for name in fitting]


def split_number(view: Project, text: str) -> tuple[list[Train], list[str]]:
    """Return the runs whose number a text starts with, and the words that follow the number."""
    if not (words := text.split()):
        raise InputError(tr("Type the train's number first"))
    numbers = {run.number for run in view.trains.values()}
    planned = {train.number for train in view.scenario.plan.trains.values()}
    whole, lengths = _by_key(numbers | planned), range(len(words), 0, -1)
    for exact in (True, False):
        for length in lengths:
            typed = " ".join(words[:length])
            found = whole.get(_key(typed), []) if exact else _numbers_like(typed, numbers)
            if len(running := [number for number in found if number in numbers]) == 1:
                return _with_later_parts(view, running), words[length:]
            if running and exact:  # they differ only in case or in spaces
                return _with_later_parts(view, running), words[length:]
            _require_one(typed, running)
            if found:
                view.find_train(found[0])  # says that it does not run on this day
    message = tr('Unknown train "{number}"', number=words[0].upper())
    if near := get_close_matches(words[0].upper(), sorted(numbers), 3):
        message += tr("; the nearest numbers are {numbers}", numbers=listing(near))
    raise InputError(message)


def _with_later_parts(view: Project, numbers: list[str]) -> list[Train]:
    """Return the runs with these numbers, and then the later parts of those that are cut."""
    runs = {key: run for key, run in view.trains.items() if run.number in numbers}
    parts = (t for t in view.trains.values() if t.id not in runs and first_part_id(t) in runs)
    return [*runs.values(), *parts]


def split_verb(words: list[str]) -> tuple[bool | None, bool, list[str]]:
    """Take "arr", "left", "at" and their like from both ends of the words around a station."""
    departs, happened, rest = None, False, list(words)
    for end in (0, -1):
        while rest and (rest[end] in _VERBS or rest[end] in ("at", "is")):
            departs, happened = _VERBS.get(rest.pop(end), (departs, happened))
    return departs, happened, rest


def _numbers_like(typed: str, numbers: set[str]) -> list[str]:
    """Return the numbers of which the text is a part, as 986 of K986/7, or else the start."""
    key = _key(typed)
    parts = {n: [*_key(n).split("/"), *re.findall(r"\d+", n)] for n in numbers if key in _key(n)}
    found = [number for number, own in parts.items() if key in own]
    return found or [number for number in parts if _key(number).startswith(key)]


def _station(view: Project, runs: list[Train], typed: str) -> int:
    """Return the station of the runs that has this name, or the only one that it is a part of."""
    network, key = view.network, _key(typed)
    own = {network.name(station): station for run in runs for station in run.calls.stations}
    every = [station.name for station in network.stations]

    def starting(names: Iterable[str]) -> list[str]:
        return [name for name in names if _key(name).startswith(key)]

    found = (
        [name for name in own if name.casefold() == typed]
        or _by_key(own).get(key)
        or _by_key(every).get(key)
        or starting(own)
        or [name for name in own if key in _key(name)]
        or starting(every)[:1]
        or [network.find_station(typed).name]
    )
    _require_one(typed, found)
    if found[0] not in own:
        text = "{number} does not come to {station}"
        raise InputError(tr(text, number=runs[0].number, station=found[0]))
    return own[found[0]]


def _value(match: re.Match[str], now: int | None) -> tuple[int | None, int | None]:
    """Return the time and the delay, one of which is None."""
    if amount := match["signed"] or match["amount"]:
        seconds = parse_duration(re.sub(r"min[a-z]*", "min", amount))
        return None, -seconds if match["way"] == "early" else seconds
    if match["word"] == "on time":
        return None, 0
    if match["word"]:
        if now is None:
            raise InputError(tr("The day has no present time yet; type the time itself"))
        return now, None
    if len(match["time"]) <= 2:
        text = "Write +{n} for a delay in minutes, or a time such as 8:17"
        raise InputError(tr(text, n=match["time"]))
    return parse_time(match["time"]), None


def _require_one(typed: str, found: list[str]) -> None:
    if len(found) > 1:
        raise InputError(tr('"{text}" fits {names}', text=typed, names=listing(sorted(found), 5)))


def _words(text: str) -> list[str]:
    """Split a text in lower case, also where Chinese or Japanese meets letters or digits."""
    plain = re.sub("[−–]", "-", unicodedata.normalize("NFKC", text).casefold())
    return re.sub("([\u3040-\u9fff]+)", r" \1 ", plain).split()


def _key(name: str) -> str:
    """Return a name without what typing may leave out: case, accents, spaces and punctuation."""
    plain = unicodedata.normalize("NFKD", name).casefold()
    return re.sub("[\\s\u0300-\u036f.,'’–-]", "", plain)


def _by_key(names: Iterable[str]) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for name in names:
        found.setdefault(_key(name), []).append(name)
    return found
