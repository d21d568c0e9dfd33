"""Random damage to text files, for testing that readers refuse bad input cleanly."""

import re

_VALUES = ("", "0", "-1", "x", "99999999999999999999", "1e400", "1.5", "700:00:00", "null", '"')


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
            words = list(re.finditer(r"\w[\w.:-]*", text))
            word = rng.choice(words)
            value = rng.choice([rng.choice(_VALUES), rng.choice(words)[0]])
            return text[: word.start()] + value + text[word.end() :]
    return "".join(rows)
