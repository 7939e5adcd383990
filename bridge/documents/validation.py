"""Checks a document against a schema, and words each fault with file, line, key and remedy."""

import reprlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from types import NoneType, UnionType
from typing import Annotated, Any, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from bridge.documents.respelling import KEY_ITSELF, respell, unshared
from bridge.documents.yaml_reader import MAX_FAULTS_SHOWN, Document, KeyPath
from bridge.errors import InputError, nearest, suggestion


class Schema(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, strict=True, allow_inf_nan=False, defer_build=True
    )


_SchemaT = TypeVar("_SchemaT", bound=Schema)


class Faults:
    """Gathers the faults of a document, so that the user sees them all at once."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._lines: list[str] = []

    def add(self, path: KeyPath, message: str) -> None:
        self._lines.append(self._document.fault(path, message))

    def add_complaints(self, complaints: Sequence[ErrorDetails], schema: type[Schema]) -> None:
        # A misspelt key is one fault, not an unknown key and a missing one.
        misspelt = {
            meant_path(it, schema)
            for it in complaints[:MAX_FAULTS_SHOWN]
            if it["type"] == "extra_forbidden"
        }
        for it in complaints:
            if not (it["type"] == "missing" and it["loc"] in misspelt):
                path = tuple(part for part in it["loc"] if part != KEY_ITSELF)
                self.add(path, _wording(it, schema))

    def is_sound(self, *path: str | int) -> bool:
        """Whether this key holds what the user wrote, and not a stand-in for something wrong."""
        return True

    @contextmanager
    def loading(self, *path: str | int) -> Iterator[None]:
        """Like `at`, for a key that names another file, whose faults join these."""
        try:
            with self.at(*path):
                yield
        except InputError as error:
            # Once, however often the file is named.
            self._lines += [line for line in str(error).splitlines() if line not in self._lines]

    @contextmanager
    def at(self, *path: str | int) -> Iterator[None]:
        """Record a ValueError as a fault of this key, and carry on after the block."""
        try:
            yield
        except ValueError as error:
            self.add(path, str(error))

    def error(self) -> InputError:
        lines = self._lines[:MAX_FAULTS_SHOWN]
        if hidden := len(self._lines) - len(lines):
            lines.append(f"and {hidden} more")
        return InputError("\n".join(lines))

    def raise_any(self) -> None:
        if self._lines:
            raise self.error()


def validate(document: Document, schema: type[_SchemaT]) -> _SchemaT:
    result, _, complaints = attempt(document.data, schema)
    if result is None:
        faults = Faults(document)
        faults.add_complaints(complaints, schema)
        raise faults.error()
    return result


def attempt(
    data: dict[Any, Any], schema: type[_SchemaT]
) -> tuple[_SchemaT | None, dict[Any, Any], list[ErrorDetails]]:
    """The result, or else a copy of the data in the schema's spelling and what is wrong with it."""
    while True:
        try:
            return schema.model_validate(data), data, []
        except ValidationError as error:
            complaints = error.errors()
        data = unshared(data)
        if not respell(data, complaints):
            return None, data, complaints


def meant_path(complaint: ErrorDetails, schema: type[Schema]) -> KeyPath:
    """The key at fault or, for a misspelt one, the key that it stands for."""
    path = complaint["loc"]
    if complaint["type"] != "extra_forbidden":
        return path
    return (*path[:-1], nearest(str(path[-1]), _keys(schema, path[:-1])) or path[-1])


def _wording(detail: ErrorDetails, schema: type[Schema]) -> str:
    *parents, key = detail["loc"] or ("",)
    found = "nothing" if detail["input"] is None else reprlib.repr(detail["input"])
    match detail["type"]:
        case "extra_forbidden" | "invalid_key" if found == "nothing" and str(key)[:1].isdigit():
            return "unknown key; between braces a comma ends a value, so write a decimal point"
        case "extra_forbidden" | "invalid_key":
            return f"unknown key; {suggestion(str(key), _keys(schema, tuple(parents)))}"
        case "missing":
            return "is missing; add it"
        case "value_error":
            return str(detail["ctx"]["error"])
        case "model_type" | "dict_type":
            return f"should hold lines of `key: value`, but is {found}"
        case "too_short" if detail["ctx"]["min_length"] == 1:
            return "should not be empty"
        case "string_type" if isinstance(detail["input"], int | float):
            return f"should be a valid string, but is {found}; put it in quotes"
        case "bool_type":
            return f"should be true or false, but is {found}"
    return f"{detail['msg'].removeprefix('Input ')}, but is {found}"


def _keys(schema: type[Schema], path: KeyPath) -> list[str]:
    """The keys that are valid at `path`."""
    kind: Any = schema
    for part in path:
        if get_origin(kind) in (list, dict):
            kind = get_args(kind)[-1]
        else:
            kind = kind.model_fields[part].annotation
        while get_origin(kind) in (Annotated, Union, UnionType):
            kind = next(option for option in get_args(kind) if option is not NoneType)
    return list(kind.model_fields)
