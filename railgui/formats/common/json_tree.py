"""Reading JSON and YAML, with error messages that give the path of the faulty value."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from railgui.errors import InputError
from railgui.formats.common.source import Source
from railgui.formats.common.text.text_encoding import unicode_encoding
from railgui.i18n import tr
from railgui.model.values import parse_number

_SNIFFED_BYTES = 64 << 20


@dataclass(frozen=True)
class JsonNode:
    """A value of a JSON or YAML document, with its path, such as $.trains[3].name.

    Indexing and iterating give child nodes. A missing key gives a node that is false, as does an
    empty value.
    """

    value: Any
    path: str = "$"

    def __bool__(self) -> bool:
        return self.value not in (None, "", [], {})

    def __getitem__(self, key: str | int) -> "JsonNode":
        if isinstance(key, int):
            items = self._as(list, "a list")
            return JsonNode(items[key] if key < len(items) else None, f"{self.path}[{key}]")
        return JsonNode(self._as(dict, "an object").get(key), f"{self.path}.{key}")

    def __iter__(self) -> Iterator["JsonNode"]:
        return (
            JsonNode(each, f"{self.path}[{i}]") for i, each in enumerate(self._as(list, "a list"))
        )

    def number(self, default: float | None = None) -> float:
        """Return the value as a number. A missing value gives `default`, or else an error."""
        if self.value in (None, "") and default is not None:
            return default
        if (
            isinstance(self.value, int | float)
            and abs(self.value) < 1e300
            and not math.isnan(self.value)
        ):
            return float(self.value)
        try:
            return parse_number(self.value if isinstance(self.value, str) else "")
        except InputError:
            raise self.fault(tr("A number is needed here")) from None

    def text(self) -> str:
        """Return the value as stripped text, which is empty if it is missing."""
        if isinstance(self.value, list | dict):
            raise self.fault(tr("Text is needed here"))
        # JSON can hold half of a surrogate pair, which nothing could write again.
        return (
            "" if self.value is None else str(self.value).encode(errors="replace").decode().strip()
        )

    def fault(self, cause: str) -> InputError:
        """Make an error whose message starts with this node's path."""
        return InputError(f"{self.path}: {cause}")

    def _as(self, kind: type, name: str) -> Any:
        if self.value is None:
            return kind()
        if not isinstance(self.value, kind):
            raise self.fault(tr("This must be {kind}", kind=tr(name)))
        return self.value


def is_json_with_key(source: Source, *keys: str) -> bool:
    """Whether the source looks like a JSON object with one of these keys at any depth."""
    encoding = unicode_encoding(source.head)
    if source.is_folder or not source.head.decode(encoding, "replace").lstrip().startswith("{"):
        return False
    text = source.file.read()[:_SNIFFED_BYTES].decode(encoding, "replace")
    return any(f'"{key}"' in text for key in keys)


def read_json(source: Source, notes: list[str]) -> JsonNode:
    """Parse a JSON file. A guess at its encoding is added to `notes`."""
    text = source.decoder(notes).open(source.name, source.file.read()).read()
    try:
        return JsonNode(json.loads(text, strict=False))
    except json.JSONDecodeError as error:
        message = "{name}, line {line}: The JSON is damaged or cut short ({cause})"
        raise InputError(
            tr(message, name=source.name, line=error.lineno, cause=error.msg)
        ) from None
    except (RecursionError, ValueError):
        raise _too_deep(source) from None


def read_yaml(source: Source, notes: list[str]) -> JsonNode:
    """Parse a YAML file. Aliases are shared, not copied, so a small file cannot fill memory."""
    import yaml

    text = source.decoder(notes).open(source.name, source.file.read()).read()
    try:
        return JsonNode(yaml.safe_load(text))
    except yaml.YAMLError as error:
        line = getattr(getattr(error, "problem_mark", None), "line", 0) + 1
        message = "{name}, line {line}: The YAML is damaged or cut short ({cause})"
        cause = getattr(error, "problem", None) or getattr(error, "reason", "")
        raise InputError(tr(message, name=source.name, line=line, cause=cause)) from None
    except (RecursionError, ValueError):
        raise _too_deep(source) from None


def _too_deep(source: Source) -> InputError:
    return InputError(
        tr("{name} is nested too deep, or holds an impossible value", name=source.name)
    )
