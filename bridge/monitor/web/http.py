"""As much of HTTP as read-only views need: one GET or HEAD a connection. No I/O."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from http import HTTPStatus
from urllib.parse import parse_qsl

MAX_REQUEST_BYTES = 32 * 1024
TEXT = "text/plain; charset=utf-8"

_END_OF_HEAD = re.compile(rb"\n\r?\n")
# A proxy may put the scheme and the host before the path.
_REQUEST_LINE = re.compile(r"(\S+) (?:https?://[^/\s]+)?(/[^?\s]*)(?:\?(\S*))? HTTP/1\.[01]")
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'"
)
_ALWAYS = (
    ("Allow", "GET, HEAD"),
    ("Cache-Control", "no-store"),
    ("Connection", "close"),
    ("Content-Security-Policy", _POLICY),
    ("X-Content-Type-Options", "nosniff"),
)


@dataclass(frozen=True, slots=True)
class Request:
    """Only what can change an answer, so that equal requests can share one."""

    method: str
    path: str
    metric_names: tuple[str, ...] = ()
    accept: str = ""
    accept_encoding: str = ""


@dataclass(frozen=True, slots=True)
class Response:
    status: HTTPStatus
    body: bytes
    headers: Sequence[tuple[str, str]] = (("Content-Type", TEXT),)

    def encoded(self, *, with_body: bool = True) -> bytes:
        headers = (*self.headers, *_ALWAYS, ("Content-Length", len(self.body)))
        lines = "".join(f"{name}: {value}\r\n" for name, value in headers)
        head = f"HTTP/1.0 {self.status.value} {self.status.phrase}\r\n{lines}\r\n".encode()
        return head + self.body if with_body else head


def plain(status: HTTPStatus, text: str) -> Response:
    return Response(status, f"{text}\n".encode(errors="replace"))


def parse(received: bytes) -> Request | Response | None:
    """The request, or its refusal, or None while it is not whole."""
    end = _END_OF_HEAD.search(received, 0, MAX_REQUEST_BYTES)
    if not end:
        if len(received) < MAX_REQUEST_BYTES:
            return None
        return plain(HTTPStatus.REQUEST_HEADER_FIELDS_TOO_LARGE, "The request is too long")
    first, *lines = received[: end.start()].decode("latin-1").split("\n")
    match = _REQUEST_LINE.fullmatch(first.strip())
    if not match:
        return plain(HTTPStatus.BAD_REQUEST, "This is not an HTTP/1 request")
    method, path, query = match.groups("")
    if method not in ("GET", "HEAD"):
        return plain(HTTPStatus.METHOD_NOT_ALLOWED, "Everything here is read-only")
    fields = (line.partition(":") for line in lines)
    headers = {name.lower(): value.strip() for name, _, value in fields}
    names = tuple(value for key, value in parse_qsl(query) if key == "name[]")
    return Request(
        method, path, names, headers.get("accept", ""), headers.get("accept-encoding", "")
    )
