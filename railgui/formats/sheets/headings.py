"""The words that head columns and mark rows, in the languages that such sheets come in."""

import re
from functools import lru_cache

_WORDS = {
    "train": r"trains?|(train|trip|service) ?(id|no|nr|num|number|name|#)|trip|service|no|nr|"
    r"number|#|№|zug(nr|nummer)?|zug nr|tren|treno|pociąg|vlak|traukin\w+( nr)?|"
    r"(№ |номер )?(поезда?|потяга?|поїзда?)|车次|車次|列车|列車(番号)?",
    "station": r"stations?|(station|stop) ?(id|name|code)|stop|location|place|bahnhof|"
    r"betriebsstelle|gare|estación|stazione|stacja|stanice|stot(is|ys)|станци[яи]|станція|"
    r"车站|車站|站名|駅名?",
    "arrival": r"arr(ival|ives?|ivée|ivo)?( time)?|a|an|ank(unft)?|llegada|przyjazd|příjezd|"
    r"atv\w*|приб\w*|到达(时间|时刻)?|到点|到|着|到着",
    "departure": r"d[eé]p(art(ure|s)?)?( time)?|d|ab|abf(ahrt)?|salida|partenza|odjazd|odjezd|"
    r"išv\w*|отпр\w*|відпр\w*|出发(时间|时刻)?|发车|开点|发|開|発|出発",
    "time": r"time|zeit|heure|hora|laikas|время|час|时间|时刻|時刻",
    "km": r"km|kms|kilomet\w+|mileage|distance|chainage|км|里程|公里|キロ|営業キロ",
    "track": r"track|platform|pl|gleis|voie|vía|binario|tor|kelias|путь|колія|股道|番線",
    "category": r"category|type|class|kind|(zug)?gattung|kategori\w+|тип|категория|类型|種別",
    "days": r"days|runs|days of operation",
}
_PATTERNS = {role: re.compile(pattern) for role, pattern in _WORDS.items()}
_SUFFIX = re.compile(r"(.*\S)[\s,(]+(\w+)\.?\)?|(.*[^\x00-\x7f])([着発])")


@lru_cache(maxsize=65536)
def role_of(text: str) -> str | None:
    """Return what a heading means, such as "train" or "arrival", or None if it is unknown.

    A unit in brackets, or a second name after a slash, is ignored.
    """
    word = re.split(r"[(\[/\\]", text.casefold())[0]
    word = " ".join(re.sub(r"[_.:\-]", " ", word).split())
    return next((role for role, pattern in _PATTERNS.items() if pattern.fullmatch(word)), None)


def is_marker(text: str) -> bool:
    """Whether the text is a word for arrival or departure."""
    return role_of(text) in ("arrival", "departure")


def without_marker(label: str) -> str:
    """Return the station's name in "Ash arr." or "Ash (dep)". A lone capital is kept."""
    if parts := _SUFFIX.fullmatch(label):
        name, word = parts[1] or parts[3], parts[2] or parts[4]
        if is_marker(word) and not (len(word) == 1 and word.isupper()):
            return name.rstrip(" ,")
    return label
