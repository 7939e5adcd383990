"""Checks a document against a schema, and words each fault with file, line, key and remedy."""

import reprlib
from collections.abc import Iterator
from contextlib import contextmanager
from types import NoneType, UnionType
from typing import Annotated, Any, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from bridge.errors import InputError, nearest, suggestion
from bridge.mapping.yaml_reader import Document, KeyPath

MAX_FAULTS_SHOWN = 20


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
    try:
        return schema.model_validate(document.data)
    except ValidationError as error:
        details = error.errors()
    # A misspelt key is one fault, not an unknown key and a missing one.
    misspelt = {
        (*detail["loc"][:-1], nearest(str(detail["loc"][-1]), _keys(schema, detail["loc"][:-1])))
        for detail in details[:MAX_FAULTS_SHOWN]
        if detail["type"] == "extra_forbidden"
    }
    faults = Faults(document)
    for detail in details:
        if not (detail["type"] == "missing" and detail["loc"] in misspelt):
            path = tuple(part for part in detail["loc"] if part != "[key]")
            faults.add(path, _wording(detail, schema))
    raise faults.error()


def _wording(detail: ErrorDetails, schema: type[Schema]) -> str:
    *parents, key = detail["loc"] or ("",)
    found = "nothing" if detail["input"] is None else reprlib.repr(detail["input"])
    match detail["type"]:
        case "extra_forbidden" | "invalid_key":
            return f"unknown key; {suggestion(str(key), _keys(schema, tuple(parents)))}"
        case "missing":
            return "is missing; add it"
        case "value_error":
            return str(detail["ctx"]["error"])
        case "model_type" | "dict_type":
            return f"should hold lines of `key: value`, but is {found}"
        case "too_short":
            return "should not be empty"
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
