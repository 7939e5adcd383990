"""Reads what a strict schema refuses although it can mean only one thing: `"16"`, `yes`, `Even`.

It starts from the schema's complaints. So it covers every key, costs a clean file nothing, and
cannot change the meaning of a value that is valid as it stands.
"""

import contextlib
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from pydantic_core import ErrorDetails

from bridge.documents.scalars import FLAGS, parse_quantity
from bridge.documents.yaml_reader import KeyPath, plain_scalar

# pydantic ends a path with this where the key is at fault, not its value.
KEY_ITSELF = "[key]"


def unshared(data: Any) -> Any:
    """A copy in which a change to one use of an alias does not reach the others."""
    if isinstance(data, dict):
        return {key: unshared(value) for key, value in data.items()}
    return [unshared(item) for item in data] if isinstance(data, list) else data


def holder_of(data: Any, path: KeyPath) -> Any:
    """The list or mapping in which the last step of `path` is taken, or None."""
    for step, following in pairwise(path):
        if not _holds(data, step):
            return None
        value = data[step]
        # The schema counts a single item as the first of a list.
        if following == 0 and not isinstance(value, list) and not _is_numbered(value):
            data[step] = [value]
        data = data[step]
    return data if isinstance(data, dict | list) else None


def respell(data: dict[Any, Any], complaints: Iterable[ErrorDetails]) -> bool:
    """Changes `data` in place, and says whether it found anything to change."""
    changed = False
    for complaint in complaints:
        path, written = complaint["loc"], complaint["input"]
        meant = _meant(complaint["type"], written)
        if meant is None or meant == written:
            continue
        if path[-1] == KEY_ITSELF:
            holder = holder_of(data, path[:-1])
            if _holds(holder, written) and not _holds(holder, meant):
                items = [(meant if key == written else key, it) for key, it in holder.items()]
                holder.clear()
                holder.update(items)
                changed = True
        elif _holds(holder := holder_of(data, path), path[-1]) and holder[path[-1]] == written:
            holder[path[-1]], changed = meant, True
    return changed


def _is_numbered(value: Any) -> bool:
    return isinstance(value, dict) and 0 in value


def _holds(holder: Any, step: Any) -> bool:
    if isinstance(holder, list):
        return isinstance(step, int) and step < len(holder)
    return isinstance(holder, dict) and step in holder


def _meant(complaint: str, written: Any) -> Any:
    if complaint == "list_type":
        return None if written is None else [written]
    if not isinstance(written, str):
        return None
    word = written.strip().lower()
    number = plain_scalar(word)
    match complaint:
        case "bool_type":
            return FLAGS.get(word)
        case "int_type" | "float_type" | "literal_error" if type(number) in (int, float):
            return number
        case "float_type":
            with contextlib.suppress(ValueError):
                return parse_quantity(word, {"": 1})
        case "literal_error":
            return word
    return None
