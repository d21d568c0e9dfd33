"""The codes and words with which printed timetables say on which weekdays a train runs."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from railgui.errors import InputError
from railgui.model.clock import EVERY_DAY, parse_days

_LETTERS = ("M", "T", "W", "Th", "F", "S", "Su")
_DAY = "Th|Su|M|T|W|F|S"
_LONGEST = 120  # characters of a cell that can name days
_SEPARATORS = re.compile(r"[\s,;+/|&]+")
_TITLE_PARTS = re.compile(r"\s[-–—](?=\s)|[:()\[\]|\n]")
_TITLE_WORDS = re.compile(
    r"(?i)\b(services?|timetables?|schedules?|trains|up|down|(north|south|east|west|in|out)bound|"
    r"continued|fahrplan|horaires?)\b|_"
)
# A key to the marks, or a remark on some of the trains, is no title.
_REMARK = re.compile(r"^(\W|\w\s|\w{1,3}\s?=|[A-Za-z]{1,2}[OX]\s)|(?i:\b(no|also|runs?|stops?)\b)")


class _Language(NamedTuple):
    """A language's words. Each of `days` may be cut short, and has its variants after a slash.

    The others are patterns. `headings` are words that show a sheet to be in this language.
    """

    days: str
    daily: str
    to: str
    without: str
    fillers: str
    headings: str
    groups: tuple[tuple[str, str], ...] = ()  # words for several days, with the days' numbers


_LANGUAGES = (
    _Language(
        "mondays tuesdays wednesdays/weds thursdays fridays saturdays sundays",
        "daily|every day",
        "to|through|thru",
        "ex|exc|except|excepted|not",
        "and|only|on|(public |bank )?holidays?",
        "",
        (("weekdays?", "1-5"), ("weekends?", "6-7")),
    ),
    _Language(
        "montags dienstags mittwochs donnerstags freitags samstags/sonnabends sonntags",
        "täglich|tägl|tgl",
        "bis",
        "außer|ausser|nicht",
        "und|u|nur|an|feiertage?[ns]?",
        "bahnhof|zug|verkehrstage|abfahrt",
        (("werktags?|werktage", "1-6"), ("wochenende", "6-7")),
    ),
    _Language(
        "lundis mardis mercredis jeudis vendredis samedis dimanches",
        "tous les jours|tlj|quotidien",
        "au|à",
        "sauf|sf",
        "et|du|les?|fêtes|(jours )?fériés",
        "gares?|jours|départ",
    ),
    _Language(
        "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
        "dagelijks",
        "t/m|tot en met",
        "behalve|niet",
        "en|op|alleen",
        "trein|vertrek|spoor",
    ),
    _Language(
        "lunes martes miércoles jueves viernes sábados domingos",
        "diario",
        "a",
        "excepto|salvo",
        "y|de|solo|festivos",
        "estación|salida|días",
    ),
    _Language(
        "lunedì martedì mercoledì giovedì venerdì sabato domenica",
        "giornaliero|tutti i giorni",
        "al?",
        "escluso|tranne",
        "e|dal?|il|la|solo|festivi",
        "stazione|treno|partenza|giorni",
    ),
    _Language(
        "mandag/måndag tirsdag/tisdag onsdag torsdag fredag lørdag/lördag søndag/söndag",
        "daglig|dagligen",
        "till?",
        "unntatt|undtagen|utom|ikke|ej",
        "og|och|kun|endast",
        "stasjon|tog|tåg",
    ),
    _Language(
        "pondělí úterý středa čtvrtek/čt pátek sobota neděle",
        "denně",
        "až",
        "kromě|mimo",
        "a|jede|ve?",
        "stanice|vlak|odj",
    ),
    _Language(
        "poniedziałek/pn wtorek środa czwartek piątek/pt sobota/sb niedziela/nd",
        "codziennie",
        "do",
        "oprócz",
        "i|od|w",
        "stacja|pociąg|odjazd",
    ),
)


class DayWords:
    """Reads the days in one sheet's cells. `So` is Sunday in German and Saturday in Czech.

    The language that reads most of the `samples` is tried first. The `headings` settle a tie.
    """

    def __init__(self, samples: Iterable[str], headings: Iterable[str]) -> None:
        texts = set(samples)
        words = set(re.findall(r"\w+", " ".join(headings).lower()))

        def score(language: _Language) -> tuple[int, bool]:
            count = sum(_days_in(language, text) is not None for text in texts)
            return count, any(map(re.compile(language.headings).fullmatch, words))

        self._languages = sorted(_LANGUAGES, key=score, reverse=True)
        self._known: dict[str, int | None] = {}

    def of_cell(self, text: str) -> int | None:
        """Read a cell such as Mon-Fri, 135, SO (Saturdays only), SX, M-F, Ex Sun or Sa+So."""
        if text not in self._known:
            self._known[text] = next(
                filter(None, (_days_in(each, text) for each in self._languages)), None
            )
        return self._known[text]

    def of_note(self, text: str) -> int | None:
        """Read a cell that may as well hold something else, such as a platform or a footnote."""
        is_other_code = re.fullmatch(r"[A-Z][^OXa-z]", text)
        return None if is_other_code or re.search(r"\d", text) else self.of_cell(text)

    def of_title(self, text: str) -> int | None:
        """Read a title such as "Valley line: Mondays to Fridays"."""
        if len(text) > _LONGEST or _REMARK.search(text):
            return None
        for part in (text, *_TITLE_PARTS.split(text)):
            words = _TITLE_WORDS.sub(" ", part).split()
            for start in range(len(words)):
                end = " ".join(words[start:])
                # After other words, one day may be part of a name or of a date.
                is_plural = re.search(r"(?i)(days|ends|tags)\b|[-–]|\s", end)
                is_clear = is_plural if start else len(end) > 2
                if is_clear and not re.fullmatch("[A-Z]+[OX]", end) and (days := self.of_note(end)):
                    return days
        return None


def _days_in(language: _Language, text: str) -> int | None:
    text = unicodedata.normalize("NFKC", text).strip()
    if not text or len(text) > _LONGEST:
        return None
    if language is _LANGUAGES[0] and (days := _coded_days(text)):
        return days
    text = re.sub(rf"\b({language.daily})\b", "1-7", text.lower().replace(".", " "))
    for words, numbers in language.groups:
        text = re.sub(rf"\b({words})\b", numbers, text)
    text = re.sub(rf"\s*[-–]\s*|\s({language.to})\s", "-", text)
    usual, *excepted = (part.strip() for part in re.split(rf"\b(?:{language.without})\b", text))
    if excepted == [""]:  # as in "Saturdays excepted"
        usual, excepted = "", [usual]
    days = EVERY_DAY if excepted and not usual else _listed_days(language, usual)
    for part in excepted:
        if re.sub(rf"\b({language.fillers})\b|\W", "", part):  # holidays are not weekdays
            days &= ~(_listed_days(language, part) or EVERY_DAY)
    return days or None


def _coded_days(text: str) -> int | None:
    if code := re.fullmatch(rf"((?:{_DAY})+)([OX])", text):
        days = sum(1 << _LETTERS.index(day) for day in set(re.findall(_DAY, code[1])))
        return days if code[2] == "O" else EVERY_DAY & ~days
    if code := re.fullmatch(rf"({_DAY})[-–]({_DAY})", text):
        return parse_days("-".join(str(_LETTERS.index(day) + 1) for day in code.groups()))
    return None


def _listed_days(language: _Language, text: str) -> int:
    """Read days and ranges of days, by name or number. Returns 0 if there is any other word."""

    def number(word: re.Match[str]) -> str:
        # From Sunday back, as "So" is short for Sonntag and not for Sonnabend.
        for at, variants in zip(range(7, 0, -1), language.days.split()[::-1], strict=True):
            if len(word[0]) > 1 and any(each.startswith(word[0]) for each in variants.split("/")):
                return str(at)
        return "?"

    text = re.sub(rf"\b({language.fillers})\b", " ", text)
    numbers = _SEPARATORS.sub(" ", re.sub(r"[^\W\d]+", number, text)).strip()
    with suppress(InputError):
        if numbers and "?" not in numbers:
            return parse_days(numbers)
    return 0
