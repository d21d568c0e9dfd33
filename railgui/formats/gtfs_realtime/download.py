"""Fetches a feed over HTTP. No message names more of an address than its host."""

import base64
import email.utils
import http
import http.client
import socket
import ssl
import time
import urllib.error
import urllib.request
from dataclasses import dataclass, field
from urllib.parse import SplitResult, quote, unquote, urljoin, urlsplit

from railgui import __version__
from railgui.errors import InputError
from railgui.formats.gtfs_realtime import snapshot
from railgui.formats.gtfs_realtime.snapshot import FeedError
from railgui.i18n import tr

TIMEOUT_S = 20.0
_PORTS = {"http": 80, "https": 443}
_REDIRECTS = (301, 302, 303, 307, 308)
_MOST_REDIRECTS = 5
_URL_CHARACTERS = "%/:?=&+;,@!$'()*[]~"
_HEADER_CHARACTERS = frozenset(map(chr, range(32, 127)))


@dataclass(frozen=True)
class Address:
    """A feed's `url`, with the `key` that goes into the header named `key_header`."""

    url: str = field(repr=False)
    key_header: str = ""
    key: str = field(default="", repr=False)

    def __post_init__(self) -> None:
        if _parts(self.url) is None:
            raise InputError(tr("The address needs the form https://host/path"))
        if self.key and not self.key_header:
            raise InputError(tr("Name the header that takes the key, such as x-api-key"))
        if not all(c.isascii() and (c.isalnum() or c in "-_.") for c in self.key_header):
            raise InputError(tr("A header's name has only letters, digits and hyphens"))
        if not _HEADER_CHARACTERS.issuperset(self.key):
            raise InputError(tr("The key has a character that a header cannot hold"))

    @property
    def host(self) -> str:
        return urlsplit(self.url).hostname or ""

    @property
    def without_key(self) -> str:
        """The address without user, password and the values of its query, as any may be a key."""
        parts = urlsplit(self.url)
        names = (pair.partition("=")[0] for pair in parts.query.split("&") if "=" in pair)
        path = parts.path.replace(self.key, "") if self.key else parts.path
        query = "&".join(f"{name}=" for name in names)
        return _without_user(parts)._replace(path=path, query=query).geturl()


def download(address: Address, timeout_s: float = TIMEOUT_S) -> bytes:
    """Return the body of the reply, or raise FeedError. No key is sent on to another host."""
    first = parts = urlsplit(address.url)
    deadline = time.monotonic() + timeout_s
    for _ in range(_MOST_REDIRECTS + 1):
        trusted = _is_same_server(first, parts)
        headers = _key_headers(address) if trusted else {}
        target = _without_user(parts if trusted else _without_query_of(address, parts))
        try:
            with _request(target, headers, deadline) as reply:
                if reply.status not in _REDIRECTS:
                    return _body(reply, deadline)
                location = reply.headers.get("Location", "")
        except FeedError:
            raise
        except (OSError, ValueError, http.client.HTTPException) as error:
            raise FeedError(_cause(error, timeout_s)) from None
        if not location or (following := _parts(location, target.geturl())) is None:
            raise FeedError(tr("The server redirects to something that is not a web address"))
        parts = following
    raise FeedError(tr("The server redirects more than {n} times", n=_MOST_REDIRECTS))


def _parts(url: str, base: str = "") -> SplitResult | None:
    """Return the parts of an HTTP address, or None if it is not one."""
    try:
        parts = urlsplit(urljoin(base, url))
        return parts if parts.scheme in _PORTS and parts.hostname and parts.port != 0 else None
    except ValueError:
        return None


def _without_user(parts: SplitResult) -> SplitResult:
    return parts._replace(netloc=parts.netloc.rpartition("@")[2], fragment="")


def _without_query_of(address: Address, parts: SplitResult) -> SplitResult:
    """Leave out what a redirect repeats of the first address's query, or of its key."""

    def values(query: str) -> list[tuple[str, str]]:
        return [(pair, unquote(pair.split("=", 1)[-1])) for pair in query.split("&") if pair]

    own = {value for _, value in values(urlsplit(address.url).query)} | {address.key}
    kept = (pair for pair, value in values(parts.query) if not value or value not in own)
    return parts._replace(query="&".join(kept))


def _is_same_server(first: SplitResult, other: SplitResult) -> bool:
    """Whether both have one host, scheme and port, or differ only by a step up to HTTPS."""
    ends = [(each.scheme, each.port or _PORTS[each.scheme]) for each in (first, other)]
    return first.hostname == other.hostname and (ends[0] == ends[1] or ends == [*_PORTS.items()])


def _key_headers(address: Address) -> dict[str, str]:
    parts, headers = urlsplit(address.url), {}
    if parts.username or parts.password:
        user = f"{unquote(parts.username or '')}:{unquote(parts.password or '')}"
        headers["Authorization"] = f"Basic {base64.b64encode(user.encode()).decode()}"
    return headers | ({address.key_header: address.key} if address.key else {})


def _request(url: SplitResult, keys: dict[str, str], deadline: float) -> http.client.HTTPResponse:
    """Send one request. This opener follows no redirect, and raises for no status."""
    opener = urllib.request.OpenerDirector()
    for handler in (
        urllib.request.ProxyHandler,
        urllib.request.HTTPHandler,
        urllib.request.HTTPSHandler,
    ):
        opener.add_handler(handler())
    headers = {"User-Agent": f"railgui/{__version__}", "Accept-Encoding": "gzip", **keys}
    path, query = (quote(text, _URL_CHARACTERS) for text in (url.path, url.query))
    request = urllib.request.Request(url._replace(path=path, query=query).geturl(), None, headers)
    reply: http.client.HTTPResponse = opener.open(request, timeout=_time_left(deadline))
    return reply


def _time_left(deadline: float) -> float:
    if (left := deadline - time.monotonic()) <= 0:
        raise TimeoutError
    return left


def _body(reply: http.client.HTTPResponse, deadline: float) -> bytes:
    if reply.status != http.HTTPStatus.OK:
        raise FeedError(_refusal(reply.status), _retry_after(reply.headers.get("Retry-After", "")))
    announced, body = reply.length, bytearray()
    if (announced or 0) > snapshot.MOST_BYTES:
        raise snapshot.too_large()
    while part := reply.read1(2**18):
        body += part
        _time_left(deadline)
        if len(body) > snapshot.MOST_BYTES:
            raise snapshot.too_large()
    if len(body) < (announced or 0):
        raise http.client.IncompleteRead(b"")
    return bytes(body)


def _refusal(status: int) -> str:
    """Word a status. The server's own words are not used, as they may repeat the key."""
    if status == http.HTTPStatus.TOO_MANY_REQUESTS:
        return tr("HTTP 429: the server limits the rate of requests")
    if status in (http.HTTPStatus.UNAUTHORIZED, http.HTTPStatus.FORBIDDEN):
        return tr("HTTP {n}: access is refused. Check the key", n=status)
    phrase = http.client.responses.get(status, "")
    return f"HTTP {status} {phrase}".strip()


def _retry_after(text: str) -> float:
    """Read a number of seconds or a date. Anything else is 0."""
    try:
        if text.strip().isdecimal():
            return float(text)
        return max(0.0, email.utils.parsedate_to_datetime(text).timestamp() - time.time())
    except (ValueError, OverflowError):
        return 0.0


def _cause(error: BaseException, timeout_s: float) -> str:
    """Word a failure. An exception's own text is not used, as it may hold the address."""
    reason = error.reason if isinstance(error, urllib.error.URLError) else error
    if isinstance(reason, TimeoutError):
        return tr("The server has not answered within {n:g} s", n=timeout_s)
    if isinstance(reason, socket.gaierror):
        return tr("The host's name cannot be found")
    if isinstance(reason, ssl.SSLCertVerificationError):
        return tr("The server's certificate is not valid")
    if isinstance(reason, ConnectionRefusedError):
        return tr("The server refuses the connection")
    if isinstance(reason, http.client.IncompleteRead | ConnectionError):
        return tr("The reply is cut short")
    if isinstance(reason, http.client.HTTPException):
        return tr("The reply is not HTTP")
    return tr("The connection has failed ({kind})", kind=type(reason).__name__)
