"""Random damage to files, for testing that readers refuse bad input cleanly."""

import re

_VALUES = ("", "0", "-1", "x", "99999999999999999999", "1e400", "1.5", "700:00:00", "null", '"')
_MORE_VALUES = (
    *("nan", "inf", "-0", "1e-320", "2147483648", "٣", "²", "9" * 5000, "\0", "[]", "{}", "true"),
    *("24:00:00", "-1:00", "0001-01-01", "9999-12-31", "99991231", "00000000", "P99999999D"),
)


def damaged(rng, text):
    """Return `text` with one value replaced, one row lost, doubled or moved, or its end cut off."""
    rows = text.splitlines(keepends=True)
    at = rng.randrange(len(rows))
    match rng.randrange(8):
        case 0:
            del rows[at]
        case 1:
            rows.insert(at, rows[at])
        case 2:
            rows.insert(rng.randrange(len(rows)), rows.pop(at))
        case 3:
            return text[: rng.randrange(len(text))]
        case _:
            words = list(re.finditer(r"\w[\w.:-]*|$", text))
            word = rng.choice(words)
            value = rng.choice([rng.choice(_VALUES + _MORE_VALUES), rng.choice(words)[0]])
            return text[: word.start()] + value + text[word.end() :]
    return "".join(rows)


def damaged_bytes(rng, content):
    """Return `content` damaged as text, or with one byte changed, added or lost."""
    if not content:
        return content
    if rng.random() < 0.75:
        text = damaged(rng, content.decode("utf-8", "surrogateescape"))
        return text.encode("utf-8", "surrogateescape")
    at = rng.randrange(len(content))
    new = bytes([rng.choice([rng.randrange(256), rng.choice(b"0123456789 ,;")])])
    return (
        content[:at] + rng.choice([new, new, b"", new + content[at : at + 1]]) + content[at + 1 :]
    )
