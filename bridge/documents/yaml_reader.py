"""Reads a YAML file into plain data, and remembers the line of every key.

It builds on the parser's events and not on PyYAML's loader, whose YAML 1.1 rules would read
address 010 as 8 and let a repeated key silently replace the first.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import yaml

from bridge.documents.text_file import read_text
from bridge.errors import InputError

MAX_DEPTH = 20
MAX_NODES = 100_000
MAX_FAULTS_SHOWN = 20

KeyPath: TypeAlias = tuple[str | int, ...]

_PARSER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_TAB_BEFORE_NOTHING = re.compile(r"(?m)^[ \t]+(?=#|\r?$)")
_TAB_BEFORE_KEY = re.compile(r" *\t[-\s]*([^\s:#]{1,64})")
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_INTEGER = re.compile(r"[-+]?[0-9]{1,20}")
_HEXADECIMAL = re.compile(r"0[xX][0-9a-fA-F]{1,16}")
_FRACTION = re.compile(r"[-+]?([0-9]{1,20}(\.[0-9]{0,20})?|\.[0-9]{1,20})([eE][-+]?[0-9]{1,2})?")


@dataclass(frozen=True, slots=True)
class Document:
    data: dict[Any, Any]
    places: Mapping[KeyPath, tuple[Path, int]]

    def place(self, path: KeyPath) -> tuple[Path, int]:
        """The file and line of a key, or of the nearest one around it."""
        while path not in self.places:
            path = path[:-1]
        return self.places[path]

    def fault(self, path: KeyPath, message: str) -> str:
        file, line = self.place(path)
        return f"{file}:{line}: {self._spell(path)}: {message}"

    def _spell(self, path: KeyPath) -> str:
        parts = (f"[{part}]" if isinstance(part, int) else f".{part}" for part in path)
        return "".join(parts).lstrip(".").replace("\n", " ") or "top level"


def patched(base: dict[Any, Any], changes: dict[Any, Any]) -> dict[Any, Any]:
    """Mappings merge key by key, null removes a key, and anything else replaces."""
    result = dict(base)
    for key, change in changes.items():
        if change is None:
            result.pop(key, None)
        elif isinstance(change, dict) and isinstance(base.get(key), dict):
            result[key] = patched(base[key], change)
        else:
            result[key] = change
    return result


def plain_scalar(text: str) -> Any:
    """What a word without quotes means: a number, true, false, nothing, or itself."""
    if _INTEGER.fullmatch(text):
        return int(text)
    if _HEXADECIMAL.fullmatch(text):
        return int(text, 16)
    if _FRACTION.fullmatch(text):
        return float(text)
    return _WORDS.get(text.lower(), text)


def read_document(file: Path) -> Document:
    with checking(file) as document:
        return document


def top_level_keys(file: Path) -> set[Any]:
    return set(_parse(file, read_text(file))[0].data)


@contextmanager
def checking(file: Path) -> Iterator[Document]:
    """Refuses repeated keys only after the block, together with the faults that it raises."""
    document, repeats = _parse(file, read_text(file))
    try:
        yield document
    except InputError as error:
        if not repeats:
            raise
        repeats.append(str(error))
    if repeats:
        raise InputError("\n".join(repeats))


def _parse(file: Path, text: str) -> tuple[Document, list[str]]:
    builder = _Builder(file, yaml.parse(text, Loader=_PARSER))
    try:
        data = builder.document()
    except yaml.MarkedYAMLError as error:
        # A tab before a comment, or on an empty line, says nothing about the nesting.
        if "\t" in text and (tidied := _TAB_BEFORE_NOTHING.sub("", text)) != text:
            return _parse(file, tidied)
        raise InputError("\n".join(_syntax_faults(file, text, error))) from None
    except yaml.YAMLError:
        raise InputError(f"{file} holds bytes that are not text; save it as UTF-8") from None
    if not isinstance(data, dict):
        raise InputError(f"{file}:1: expected lines of `key: value`")
    return Document(data, builder.places), builder.repeats[:MAX_FAULTS_SHOWN]


def _syntax_faults(file: Path, text: str, error: yaml.MarkedYAMLError) -> list[str]:
    line = error.problem_mark.line + 1 if error.problem_mark else 1
    tabs = {
        number: f"{file}:{number}: not valid YAML: a tab before {match[1]!r} leaves its nesting "
        "unclear; indent with spaces, not tabs"
        for number, content in enumerate(text.splitlines(), 1)
        if (match := _TAB_BEFORE_KEY.match(content))
    }
    if line in tabs:
        return [fault for number, fault in tabs.items() if number >= line][:MAX_FAULTS_SHOWN]
    return [
        f"{file}:{line}: not valid YAML: {error.problem}; "
        "check the indentation (spaces, not tabs), colons, brackets and quotes"
    ]


class _Builder:
    def __init__(self, file: Path, events: Iterator[yaml.Event]) -> None:
        self.places: dict[KeyPath, tuple[Path, int]] = {(): (file, 1)}
        self.repeats: list[str] = []
        self._file = file
        self._events = events
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._nodes = 0

    def document(self) -> Any:
        data = None
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                if data is not None:
                    raise self._error(event, "a second document begins; remove the `---`")
                data = self._node(event, ())
        return data

    def _node(self, event: yaml.Event, path: KeyPath) -> Any:
        if len(path) > MAX_DEPTH:
            raise self._error(event, f"nested deeper than the limit of {MAX_DEPTH} levels")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                if path and "pass" in str(path[-1]).lower():
                    # It is likely a password, which no message may quote.
                    raise self._error(event, "a value begins with `*`; put it in quotes")
                raise self._error(event, f"*{event.anchor} has no &{event.anchor} before it")
            value, size = self._anchors[event.anchor]
            self._count(event, size)
            return value
        before = self._nodes
        self._count(event, 1)
        if isinstance(event, yaml.ScalarEvent):
            value = self._scalar(event)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._sequence(path)
        else:
            value = self._mapping(path)
        if anchor := getattr(event, "anchor", None):
            self._anchors[anchor] = value, self._nodes - before
        return value

    def _scalar(self, event: yaml.ScalarEvent) -> Any:
        text = event.value
        if _CONTROL_CHARACTER.search(text):
            raise self._error(event, "a value holds a control character; remove it")
        return text if event.style else plain_scalar(text)

    def _sequence(self, path: KeyPath) -> list[Any]:
        items: list[Any] = []
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            self.places[*path, len(items)] = self._file, _line(event)
            items.append(self._node(event, (*path, len(items))))
        return items

    def _mapping(self, path: KeyPath) -> dict[Any, Any]:
        items: dict[Any, Any] = {}
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self._error(event, "a key must be a plain name or number")
            key = self._scalar(event)
            if type(key) is not int:
                key = event.value
            if key in items:
                self._skip_repeat(event, (*path, key))
                continue
            self.places[*path, key] = self._file, _line(event)
            items[key] = self._node(next(self._events), (*path, key))
        if isinstance(items.get("<<"), dict):
            merged: dict[Any, Any] = items.pop("<<")
            return merged | items
        return items

    def _skip_repeat(self, event: yaml.Event, path: KeyPath) -> None:
        message = f"{path[-1]!r} is already set on line {self.places[path][1]}; keep one"
        self.repeats.append(str(self._error(event, message)))
        places, self.places = self.places, {}
        self._node(next(self._events), path)
        self.places = places

    def _count(self, event: yaml.Event, nodes: int) -> None:
        self._nodes += nodes
        if self._nodes > MAX_NODES:
            raise self._error(event, f"over the limit of {MAX_NODES} values, aliases included")

    def _error(self, event: yaml.Event, message: str) -> InputError:
        return InputError(f"{self._file}:{_line(event)}: {message}")


def _line(event: yaml.Event) -> int:
    return int(event.start_mark.line) + 1 if event.start_mark else 1
