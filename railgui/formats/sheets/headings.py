"""The words that head columns and mark rows, in the languages that such sheets come in."""

import re
import unicodedata
from functools import lru_cache

from railgui.formats.common.options import DistanceUnit

_UNITS = {
    DistanceUnit.CHAINS: r"(m|mi|miles?) ?(&|and)? ?(c|ch|chs|chains)",
    DistanceUnit.KM: r"t?kms?|pk|(kilom|quil[oó]m|chilom)\w*|км|километр\w*|кілометр\w*|公里|千米|"
    r"(営業)?キロ程?",
    DistanceUnit.MILES: r"mi|mls?|miles?|mileage|mile ?posts?|m ?p|meilen|millas|milles|miglia|"
    r"milhas|мили|миль|英里|マイル",
    DistanceUnit.METRES: r"met(er|re)s?|mètres|metros|metri|м|метр\w*|米|メートル",
}
_LOCAL_DISTANCE = (
    r"entfernung|distancia|distância|distanza|afstand|odległość|vzdálenost|atstumas|расстояние|"
    r"відстань|里程|距离|距離|거리"
)
_WORDS = {
    "train": r"trains?|(train|trip|service) ?(id|no|nos|nr|num|numbers?|name|#)|trip|service|no|nr|"
    r"number|#|headcode|zug(nr|nummer)?|zug nr|(n[°o] (de |du )?)?tr(ain|en)|treno|trein(nummer)?|"
    r"comboio|tåg|tog|juna|vonat|pociąg|vlak|traukin\w+( nr)?|"
    r"(no |номер )?(поезда?|потяга?|поїзда?)|车次|車次|列车|列車(番号)?|열차(번호)?",
    "station": r"stations?|(station|stop) ?(id|name|code)|stops?|location|place|bahnhof|"
    r"haltestelle|betriebsstelle|gares?|estación|estação|stazione|stacja|stanice|stasjon|asema|"
    r"állomás|stot(is|ys)|станци[яи]|станція|车站|車站|站名|駅名?|역명?",
    "arrival": r"arr(ival|ives?|ivée|ivo)?( time)?|ar|a|an|ank(unft|omst)?|aankomst|llegada|"
    r"chegada|przyj(azd)?|příj(ezd)?|érk(ezés)?|atv(yk\w*)?|приб(ытие|уття)?|到达(时间|时刻)?|"
    r"到達|到点|到|着|到着|도착",
    "departure": r"d[eé]p(art(ure|s)?)?( time)?|dp|lv|leaves?|d|ab|abf(ahrt)?|vertrek|"
    r"avg(ång|ang)?|salida|partida|partenza|odj(azd|ezd)?|ind(ulás)?|išv(yk\w*)?|отпр(авление)?|"
    r"відпр(авлення)?|出发(时间|时刻)?|发车|开点|发|开|開|発|出発|출발",
    "time": r"time|zeit|heure|hora|laikas|время|час|时间|时刻|時刻",
    "duration": r"(running|journey|travel|trip|halt) time|duration|fahrzeit|reisezeit|durée|"
    r"duración|время в пути|历时|所要時間",
    "km": rf"(({'|'.join(_UNITS.values())}|dist(ance)?|chainage|{_LOCAL_DISTANCE})( .*)?|m)",
    "chains": r"ch|chs|chains",
    "track": r"track|platform|plat|pl|gleis|voie|vía|binario|spoor|tor|kelias|путь|колія|股道|番線",
    "category": r"category|type|class|kind|(zug)?gattung|kategori\w+|тип|категория|类型|種別",
    "days": r"days|runs|(normal |operating )?days of operation|"
    r"operating days|days operated|verkehrstage|verkehrt|(running|service) days|"
    r"jours( de circulation)?|días|giorni|dagen",
    "notes": r"(foot)?notes?|remarks?|hinweise?|bemerkung(en)?|renvois?|notas|poznámk[ay]|uwagi",
    "day": r"day|tag|jour|día|день",
    "sequence": r"seq(uence)?|stop seq(uence)?|站序",
}
_PATTERNS = {role: re.compile(pattern) for role, pattern in _WORDS.items()}
_HALVES = (
    re.compile(r"a ?m|morning|morn|night|midnight|midn|vorm|午前|上午|오전"),
    re.compile(r"p ?m|afternoon|aft|noon|evening|eve|nachm|午後|下午|오후"),
)


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).casefold()
    return " ".join(re.sub(r"[_.:\-]", " ", text).split())


@lru_cache(maxsize=65536)
def role_of(text: str) -> str | None:
    """Return what a heading means, such as "train" or "arrival", or None if it is unknown.

    A unit in brackets, or a second name after a slash, is ignored.
    """
    word = re.split(r"[(\[/\\]", _plain(text).lstrip("(["))[0].strip(" )]")
    return next((role for role, pattern in _PATTERNS.items() if pattern.fullmatch(word)), None)


def is_marker(text: str) -> bool:
    """Whether the text is a word for arrival or departure."""
    return role_of(text) in ("arrival", "departure")


@lru_cache(maxsize=65536)
def half_of(text: str) -> int | None:
    """Return 0 if the text says am, 1 if it says pm, and otherwise None."""
    return next((half for half, words in enumerate(_HALVES) if words.fullmatch(_plain(text))), None)


def unit_named(text: str) -> DistanceUnit | None:
    """Return the unit of distance that a heading or a title names. Kilometres overrule miles."""
    words = _plain(text)
    named = (u for u, word in _UNITS.items() if re.search(rf"(?<![a-zа-я])({word})\b", words))
    return next(named, DistanceUnit.KM if re.fullmatch(_LOCAL_DISTANCE, words) else None)
