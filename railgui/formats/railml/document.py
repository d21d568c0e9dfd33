"""Recognising and parsing railML's XML."""

import codecs
import io
import re
from xml.etree.ElementTree import Element, ParseError

from railgui.errors import InputError
from railgui.formats.common.size_limits import DEEPEST
from railgui.formats.common.source import Source
from railgui.formats.common.text.text_encoding import unicode_encoding
from railgui.i18n import tr
from railgui.model.values import parse_number
from railgui.progress import reached

_ROOT = re.compile(r"<(?:\w+:)?(railml|infrastructure|timetable|rollingstock)[\s>/]", re.IGNORECASE)
_PART_DEPTH = 3  # of the elements that hold the tracks, timing points and train parts
_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*\?>")


def recognises(source: Source) -> bool:
    head = source.head.decode(unicode_encoding(source.head), "replace")
    named = source.path.suffix.lower() == ".railml" and not source.is_folder and not source.is_zip
    return bool(source.head) and (
        named or bool(head.lstrip().startswith("<") and _ROOT.search(head))
    )


def parse(source: Source, notes: list[str]) -> Element:
    """Parse the XML safely, and strip the namespaces, which differ between versions."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import iterparse

    text = _decoded(source, notes)
    # Blank lines stay, so that a fault is reported on its own line.
    text = _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), text)
    depth, root, stream = 0, Element(""), io.StringIO(text)
    try:
        for event, element in iterparse(stream, ("start", "end")):
            if depth == _PART_DEPTH:
                reached(stream.tell() / len(text))
            depth += 1 if event == "start" else -1
            if depth > DEEPEST:
                raise InputError(
                    tr("{name} is nested more than {n} deep", name=source.name, n=DEEPEST)
                )
            element.tag, root = element.tag.rpartition("}")[2], element
    except DefusedXmlException:
        raise InputError(
            tr("{name} declares XML entities, which are not read", name=source.name)
        ) from None
    except ParseError as error:
        text = "{name}, line {line}: The XML is damaged or cut short ({cause})"
        cause = str(error).partition(":")[0]
        raise InputError(tr(text, name=source.name, line=error.position[0], cause=cause)) from None
    if root.tag == "railML":
        raise InputError(tr("{name} is railML 3. Export it as railML 2 instead", name=source.name))
    return root


def place_of(element: Element) -> str:
    """Describe an element for a message, by its tag and its id or name."""
    name = element.get("id") or element.get("name") or element.get("ocpRef")
    return f"<{element.tag}> {name}" if name else f"<{element.tag}>"


def number(element: Element, key: str) -> float | None:
    """Read a numeric attribute, or return None if it is missing."""
    try:
        return parse_number(text) if (text := element.get(key, "").strip()) else None
    except InputError as error:
        raise InputError(f"{place_of(element)}, {key}: {error}") from None


def _decoded(source: Source, notes: list[str]) -> str:
    """Decode the file. Unicode is tried first, as the declared encoding may be out of date."""
    name, content = source.name, source.file.read()
    if source.encoding:
        return source.decoder(notes).open(name, content).read()
    declared = re.match(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)", content)
    try:
        return content.decode(unicode_encoding(content))
    except UnicodeError:
        pass
    try:
        encoding = codecs.lookup(declared[1].decode() if declared else "utf-8").name
        if not encoding.startswith("utf"):
            return content.decode("cp1252" if encoding == "iso8859-1" else encoding)
    except (UnicodeError, LookupError):
        pass
    return source.decoder(notes).open(name, content).read()
