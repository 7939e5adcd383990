"""A recording on disk: gzip around lines of JSON, a header and then one event a line."""

import gzip
import json
import os
import zlib
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import IO, Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError

from bridge.documents.yaml_reader import plain_scalar
from bridge.errors import InputError
from bridge.recording.events import KINDS, Event, Number, Outset, Word

FORMAT, VERSION = "bms-bridge recording", 1
SUFFIX = ".jsonl.gz"
MAX_HEADER = 8 * 1024 * 1024
MAX_LINE = 32 * 1024
MAX_EVENTS = 500_000

_NAMES = {kind: name for name, kind in KINDS.items()}


class _Model(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)


class RecordedPort(_Model):
    path: str
    baudrate: Annotated[int, Field(gt=0)]
    parity: Literal["none", "even", "odd"]
    stop_bits: Literal[1, 2]


class Setup(_Model):
    """The configuration without its targets and monitor, and the profiles as they were used."""

    configuration: dict[str, Any]
    profiles: dict[str, dict[str, Any]]
    ports: list[RecordedPort]
    stale_after: Annotated[Number, Field(gt=0)]


class Header(_Model):
    release: Word
    # The wall clock only labels it.
    written: Annotated[str, Field(pattern=r"^[0-9T:+Z-]{1,32}$")]
    cause: Word
    cause_at: Number
    started_at: Number
    setup: Setup
    outset: Outset


def write_recording(path: Path, header: Header, events: Iterable[Event]) -> None:
    """It appears whole or not at all."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name("draft.part")
    try:
        with draft.open("wb") as file:
            with gzip.open(file, "wt", compresslevel=3, encoding="utf-8") as text:
                text.write(_line({"format": FORMAT, "version": VERSION, **dict(header)}))
                for event in events:
                    text.write(_line({"event": _NAMES[type(event)], **event._asdict()}))
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def read_recording(path: Path) -> tuple[Header, Iterator[Event]]:
    """Raises InputError, also from the events, once it reaches what is damaged."""
    lines = _lines(path)
    _, head = next(lines, (0, None))
    if not isinstance(head, dict) or head.get("format") != FORMAT:
        raise InputError(f"{path} is not a recording; `recorder.folder` is where they are written")
    if head.get("version") != VERSION:
        version = str(head.get("version"))[:20]
        raise InputError(f"{path} is in format {version!r}; replay it with a later release")
    try:
        return Header.model_validate(head), _events(path, lines)
    except ValidationError as error:
        raise _damage(path, 1, error) from None


def _events(path: Path, lines: Iterator[tuple[int, Any]]) -> Iterator[Event]:
    for number, content in lines:
        if number > MAX_EVENTS:
            raise InputError(f"{path} is over the limit of {MAX_EVENTS} events")
        kind = str(content.pop("event", None)) if isinstance(content, dict) else ""
        if kind not in KINDS:
            raise InputError(f"{path}:{number}: is not an event of a recording")
        try:
            yield _adapter(kind).validate_python(content)
        except ValidationError as error:
            raise _damage(path, number, error) from None


@cache
def _adapter(kind: str) -> TypeAdapter[Event]:
    return TypeAdapter(KINDS[kind])


def _lines(path: Path) -> Iterator[tuple[int, Any]]:
    number = 0
    try:
        with _opened(path) as file:
            while line := file.readline((limit := MAX_LINE if number else MAX_HEADER) + 1):
                number += 1
                if len(line) > limit:
                    raise InputError(f"{path}:{number}: is over the limit of {limit} bytes a line")
                yield number, json.loads(line, object_hook=_with_number_keys)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(f"{path} is damaged or cut short after line {number}") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check the path") from None
    except (ValueError, RecursionError):
        if number > 1:
            raise InputError(f"{path}:{number}: is damaged") from None


def _opened(path: Path) -> IO[bytes] | gzip.GzipFile:
    """Unpacked, it can be cut and edited into a test."""
    with path.open("rb") as file:
        is_packed = file.read(2) == b"\x1f\x8b"
    return gzip.open(path) if is_packed else path.open("rb")


def _damage(path: Path, number: int, error: ValidationError) -> InputError:
    detail = error.errors()[0]
    key = ".".join(map(str, detail["loc"]))[:100]
    return InputError(f"{path}:{number}: {key!r} is damaged: {detail['msg']}")


def _line(content: dict[str, Any]) -> str:
    return json.dumps(_plain(content), separators=(",", ":")) + "\n"


def _plain(value: Any) -> Any:
    if isinstance(value, bytes):
        return value.hex()
    if isinstance(value, BaseModel):
        value = dict(value)
    elif hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, dict):
        return {_text_key(key): _plain(it) for key, it in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value


def _text_key(key: object) -> str:
    """JSON's keys are text, and a profile tells the bit 3 from a name."""
    return key if isinstance(key, str) and not key.startswith("#") else f"#{key}"


def _with_number_keys(content: dict[str, Any]) -> dict[Any, Any]:
    return {plain_scalar(key[1:]) if key[:1] == "#" else key: it for key, it in content.items()}
