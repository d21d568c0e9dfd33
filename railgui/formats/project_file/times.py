"""Times as the project file writes them: HH:MM:SS, with a minus sign before the day's midnight."""

from railgui.model.clock import HOUR, LATEST, parse_time

# The two halves of a time as it is written. Looking them up is far quicker than formatting.
_HOURS = [f"{hour:02}" for hour in range(LATEST // HOUR + 1)]
_PAST_THE_HOUR = [f":{minute:02}:{second:02}" for minute in range(60) for second in range(60)]
_HOUR_VALUES = {text: HOUR * hour for hour, text in enumerate(_HOURS[:-1])}
_SECOND_VALUES = {text: second for second, text in enumerate(_PAST_THE_HOUR)}


def read_time(text: str) -> int:
    try:
        return _HOUR_VALUES[text[:-6]] + _SECOND_VALUES[text[-6:]]
    except KeyError:
        return -parse_time(text[1:]) if text.startswith("-") else parse_time(text)


def read_any_time(text: str | None) -> int | None:
    return None if text is None else read_time(text)


def time_text(seconds: int) -> str:
    if seconds < 0:
        return "-" + time_text(-seconds)
    hour, rest = divmod(int(seconds), HOUR)
    return _HOURS[hour] + _PAST_THE_HOUR[rest]


def any_time_text(seconds: int | None) -> str | None:
    return None if seconds is None else time_text(seconds)
