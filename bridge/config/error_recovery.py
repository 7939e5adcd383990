"""Carries on past the schema's faults, so that one run shows the faults behind them too.

What is wrong is taken out or stood in for. The result serves only for further checks: the faults
that led here stay on record, so it is never run.
"""

from collections.abc import Iterator
from typing import Any

from pydantic import ValidationError

from bridge.config.schema import ConfigSchema, PackSchema
from bridge.documents.respelling import KEY_ITSELF, holder_of
from bridge.documents.validation import Faults, attempt, meant_path
from bridge.documents.yaml_reader import MAX_DEPTH, MAX_FAULTS_SHOWN, Document, KeyPath

_ANY = "*"
_RATINGS = ("cells", "max_charge_current", "max_discharge_current", "capacity")
_CURVES = [key for key in PackSchema.model_fields if key not in _RATINGS]


def read_schema(document: Document) -> tuple[ConfigSchema, Faults]:
    """The configuration or, if the faults are not empty, as much of it as is sound."""
    schema, data, complaints = attempt(document.data, ConfigSchema)
    faults = _IndependentFaults(document)
    if schema is not None:
        return schema, faults
    faults.add_complaints(complaints, ConfigSchema)
    if len(complaints) > MAX_FAULTS_SHOWN:
        raise faults.error()
    faults.unsound = [meant_path(complaint, ConfigSchema) for complaint in complaints]
    for path in faults.unsound:
        _set_apart(data, path)
    for _ in range(MAX_DEPTH):
        try:
            return ConfigSchema.model_validate(data), faults
        except ValidationError as error:
            for complaint in error.errors():
                _take_out(data, complaint["loc"], is_missing=complaint["type"] == "missing")
    raise faults.error()


def _set_apart(data: dict[Any, Any], path: KeyPath) -> None:
    """A source whose addresses are in doubt must not be found to collide with another."""
    match path:
        case ("sources", index, "addresses" | "options", *_):
            if isinstance(source := holder_of(data, path[:3]), dict):
                source["port"] = _stand_in(("sources", index, "port"))


def _take_out(data: dict[Any, Any], path: KeyPath, *, is_missing: bool) -> None:
    if is_missing and (value := _stand_in(path)) is not None:
        if isinstance(holder := holder_of(data, path), dict):
            holder[path[-1]] = value
        return
    if is_missing or path[-1] == KEY_ITSELF:
        path = path[:-1]
    while path:
        holder = holder_of(data, path)
        if isinstance(holder, dict):
            holder.pop(path[-1], None)
            return
        if isinstance(holder, list) and len(path) == 2:
            # The sources and targets after it keep their numbers.
            holder[int(path[1])] = {}
            return
        path = path[:-1]


def _stand_in(path: KeyPath) -> Any:
    match path:
        case ("pack",):
            return {}
        case ("pack", "chemistry"):
            return "lfp"
        case ("pack", "cells"):
            return 16
        case ("pack", _):
            return 100
        case ("sources",):
            return [{}]
        case ("sources", index, "port"):
            return f"the port of sources[{index}]"
        case ("sources" | "targets", _, "profile"):
            return "?"
    return None


def _premises(path: KeyPath) -> Iterator[KeyPath]:
    """The keys on which a finding at `path` rests."""
    yield path
    match path:
        case ("pack", _):
            yield from (("pack", key) for key in _CURVES)
            yield "charging", "mode"
        case ("sources", _, "port"):
            yield "sources", _ANY, "baudrate"
        case ("sources", index, "connect"):
            yield "sources", index, "control"
        case ("targets", _, "listen"):
            yield "monitor", "listen"
        case ("charging", "tail_current"):
            yield "pack", "max_charge_current"
        case ("failsafe", "stale_after"):
            keys = ("baudrate", "poll_interval", "timeout", "gap", "options")
            yield from (("sources", _ANY, key) for key in keys)


def _covers(unsound: KeyPath, premise: KeyPath) -> bool:
    # One wrong item or key spoils the setting that holds it, but not the whole source or target.
    is_whole_item = len(premise) == 2 and isinstance(premise[1], int) and len(unsound) > 2
    steps = zip(unsound, premise, strict=False)
    return not is_whole_item and all(wanted in (step, _ANY) for step, wanted in steps)


class _IndependentFaults(Faults):
    """Leaves out what only follows from a fault that is already on record."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.unsound: list[KeyPath] = []

    def is_sound(self, *path: str | int) -> bool:
        return not any(_covers(unsound, path) for unsound in self.unsound)

    def add(self, path: KeyPath, message: str) -> None:
        if all(self.is_sound(*premise) for premise in _premises(path)):
            super().add(path, message)
