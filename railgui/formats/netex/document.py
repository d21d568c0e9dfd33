"""Recognising NeTEx, and streaming its XML one object at a time."""

import re
from collections import Counter
from collections.abc import Callable, Container, Iterable, Iterator
from contextlib import suppress
from sys import intern
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from railgui.errors import InputError
from railgui.formats.common.size_limits import DEEPEST
from railgui.formats.common.source import Source, Stream, streams
from railgui.formats.common.text.streamed_text import TooLargeError, first_text
from railgui.i18n import tr

_ROOT = re.compile(
    r"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*(?:\[.*?\]\s*)?>)*+"
    r"<(?:\w+:)?(?:PublicationDelivery[\s>/]|[^>]*\"http://www\.netex\.org\.uk/netex\")",
    re.DOTALL,
)
_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*\?>")
_CONTAINERS = ("Frame", "Codespace", "ServiceCalendar")


def recognises(source: Source) -> bool:
    if any(path.name == "[Content_Types].xml" for path in source.members):
        return False
    with suppress(InputError):
        return any(_ROOT.match(first_text(stream)) for stream in streams(source, is_xml))
    return False


def is_xml(name: str) -> bool:
    return name.lower().removesuffix(".gz").endswith((".xml", ".netex"))


def with_shared_files(source: Source) -> list[Source]:
    """Return the source, and for a lone file the shared ones beside it, named like _x.xml."""
    if source.is_folder or source.is_zip:
        return [source]
    beside = (path for path in source.path.parent.glob("_*.xml") if path.name != source.path.name)
    return [source, *(Source(path) for path in sorted(beside) if path.is_file())]


def text_of(element: Element, *paths: str) -> str:
    """Return the first text that is not blank at any of these paths, or ""."""
    for path in paths:
        found = element.find(path)
        # Version 2 puts the text of a name into a child, one for each language.
        if found is not None and (text := (found.text or "").strip() or found.findtext("Text")):
            return " ".join(text.split())
    return ""


def ref_of(element: Element, *paths: str) -> str:
    """Return the id that the first reference at any of these paths names, or ""."""
    for path in paths:
        if (found := element.find(path)) is not None:
            return intern(found.get("ref") or (found.text or "").strip())
    return ""


def refs_in(element: Element, path: str) -> tuple[str, ...]:
    """Return the ids that the children of a list name."""
    children = element.find(path)
    return () if children is None else tuple(intern(each.get("ref", "")) for each in children)


def in_order(elements: Iterable[Element]) -> list[Element]:
    """Sort the members of a sequence by their `order`, if they all have one."""
    members = list(elements)
    with suppress(ValueError):
        return sorted(members, key=lambda each: int(each.get("order", "")))
    return members


class ObjectParser:
    """Calls `receive` with each element whose tag is `wanted`, its line, and the tags around it.

    Tags have no namespace. `unread` counts the other kinds of object.
    """

    def __init__(
        self,
        wanted: Container[str],
        receive: Callable[[Element, int, list[str]], None],
        unread: Counter[str],
    ) -> None:
        from defusedxml.ElementTree import DefusedXMLParser

        self._wanted, self._receive, self._unread = wanted, receive, unread
        self._parser = DefusedXMLParser(target=object())
        # ElementTree's own handlers would take most of the time. Those that refuse entities stay.
        self._expat = self._parser.parser
        self._expat.ordered_attributes = False
        self._expat.DefaultHandlerExpand = None
        self._tags = _LocalNames()
        self._around: list[str] = []
        self._builder = TreeBuilder()
        self._depth = self._line = 0
        self._handle_outside()

    def parse(self, stream: Stream, pieces: Iterator[str]) -> None:
        """Parse a whole file. At any damage, InputError is raised after the objects before it."""
        from defusedxml import DefusedXmlException

        name, head = stream.name, next(pieces, "")
        if not _ROOT.match(head):
            raise InputError(tr("{name} is not NeTEx", name=name))
        try:
            # Blank lines stay, so that a fault is reported on its own line.
            self._parser.feed(_DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), head))
            for piece in pieces:
                self._parser.feed(piece)
            self._parser.close()
        except DefusedXmlException:
            text = "{name} declares XML entities, which are not read"
            raise InputError(tr(text, name=name)) from None
        except ParseError as error:
            text = "{name}, line {line}: The XML is damaged or cut short ({cause})"
            cause = str(error).partition(":")[0]
            raise InputError(tr(text, name=name, line=error.position[0], cause=cause)) from None
        except RecursionError:
            text = "{name} is nested more than {n} deep"
            raise TooLargeError(tr(text, name=name, n=DEEPEST)) from None

    def _handle_outside(self) -> None:
        self._expat.StartElementHandler = self._start_outside
        self._expat.EndElementHandler = self._end_outside
        self._expat.CharacterDataHandler = None

    def _start_outside(self, name: str, attributes: dict[str, str]) -> None:
        tag = self._tags[name]
        if tag in self._wanted:
            self._builder, self._line = TreeBuilder(), self._expat.CurrentLineNumber
            self._expat.StartElementHandler = self._start_inside
            self._expat.EndElementHandler = self._end_inside
            self._expat.CharacterDataHandler = self._builder.data
            self._start_inside(name, attributes)
            return
        if "id" in attributes and not tag.endswith(_CONTAINERS):
            self._unread[tag] += 1
        self._around.append(tag)
        if len(self._around) > DEEPEST:
            raise RecursionError

    def _end_outside(self, _name: str) -> None:
        self._around.pop()

    def _start_inside(self, name: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > DEEPEST:
            raise RecursionError
        self._builder.start(self._tags[name], attributes)

    def _end_inside(self, name: str) -> None:
        element = self._builder.end(self._tags[name])
        self._depth -= 1
        if not self._depth:
            self._handle_outside()
            self._receive(element, self._line, self._around)


class _LocalNames(dict[str, str]):
    """Maps the parser's names to tags without a namespace."""

    def __missing__(self, name: str) -> str:
        return self.setdefault(name, name.rpartition("}")[2])
