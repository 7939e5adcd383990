"""Finds profiles, built in or the user's own, and resolves `extends`."""

import os
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, TypeAlias

from bridge.documents.validation import Faults
from bridge.documents.yaml_reader import Document, checking, patched, read_document
from bridge.errors import InputError, suggestion
from bridge.mapping.bms.compiler import compile_bms_profile
from bridge.mapping.bms.profile import BmsProfile
from bridge.mapping.can.profile import CanProfile, compile_can_profile
from bridge.mapping.served.profile import RegisterProfile, compile_register_profile

Profile: TypeAlias = BmsProfile | CanProfile | RegisterProfile

MAX_EXTENDS = 8

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel holds `mappings/`, `dbc/` and `schemas/` inside the package; a checkout, beside it.
_DATA = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent


class UnknownProfileError(InputError, ValueError):
    """As a ValueError, it becomes a fault of the key under which a file names the profile."""


def json_schemas() -> dict[str, Path]:
    files = sorted(_DATA.glob("schemas/*.schema.json"))
    return {file.name.partition(".")[0]: file for file in files}


def built_in_profiles(folder: str = "*") -> dict[str, Path]:
    return {file.stem: file for file in sorted(_DATA.glob(f"mappings/{folder}/*.yaml"))}


def load_profile(
    reference: str, folder: Path = Path(), options: Mapping[str, Any] | None = None
) -> Profile:
    """Load a built-in profile by its name, or a file by its path from `folder`."""
    file = _find(reference, folder)
    with ExitStack() as files:
        own = files.enter_context(checking(file))
        lineage = _lineage(own, MAX_EXTENDS, {file.resolve()}, files)
        try:
            return _compile(file, _merged(lineage), options)
        except InputError:
            # It may have been written for a built-in profile that has since been corrected.
            former = [layer for it in lineage[1:] for layer in (*_former(it), it)]
            if former != lineage[1:]:
                with suppress(InputError):
                    return _compile(file, _merged([own, *former]), options)
            raise


def _compile(file: Path, document: Document, options: Mapping[str, Any] | None) -> Profile:
    match str(document.data.get("kind")).lower():
        case "bms":
            return compile_bms_profile(file.stem, document, options or {})
        case "can":
            return compile_can_profile(file.stem, document, _DATA / "dbc", options)
        case "modbus":
            return compile_register_profile(file.stem, document, options or {})
    faults = Faults(document)
    faults.add(("kind",), "should be `bms`, `can` or `modbus`")
    raise faults.error()


def load_bms_profile(reference: str, options: Mapping[str, Any] | None = None) -> BmsProfile:
    profile = load_profile(reference, options=options)
    if not isinstance(profile, BmsProfile):
        raise InputError(f"`{profile.name}` is not a BMS; see `bms-bridge profiles`")
    return profile


def profile_name(reference: str) -> str:
    """The name of the profile that `reference` leads to."""
    return Path(reference).stem if _is_path(reference) else reference.lower()


def _is_path(reference: str) -> bool:
    return "/" in reference or reference.lower().endswith((".yaml", ".yml"))


def _find(reference: str, folder: Path) -> Path:
    if _is_path(reference):
        try:
            if (folder / reference).is_file():
                return folder / reference
        except OSError as error:
            raise UnknownProfileError(f"cannot reach {reference}: {error.strerror}") from None
        raise UnknownProfileError(f"there is no file {folder / reference}; check the path")
    built_in = built_in_profiles()
    if reference.lower() not in built_in:
        remedy = suggestion(reference, built_in)
        if os.path.isfile(folder / f"{reference}.yaml"):  # noqa: PTH113 (it never raises)
            remedy = f"for your own file, write '{reference}.yaml'"
        raise UnknownProfileError(f"unknown profile {reference!r}; {remedy}")
    return built_in[reference.lower()]


def _find_parent(reference: str, folder: Path) -> Path:
    """A copy of a built-in profile has no `common/` beside it.

    Any other missing file stays an error: the user's own may have held lower limits.
    """
    try:
        return _find(reference, folder)
    except UnknownProfileError:
        for base in _shared_bases():
            if f"common/{base.name}" in (reference, f"{folder.name}/{reference}"):
                return base
        raise


def _shared_bases() -> list[Path]:
    return sorted(_DATA.glob("mappings/*/common/*.yaml"))


def _former(document: Document) -> list[Document]:
    """The changes that give a built-in profile its former layout, if it had one."""
    file = document.place(())[0]
    changes = file.parent / "former" / file.name
    is_built_in = file in built_in_profiles().values()
    return [read_document(changes)] if is_built_in and changes.is_file() else []


def _lineage(document: Document, allowed: int, seen: set[Path], files: ExitStack) -> list[Document]:
    """The document, then the one that it extends, and so on."""
    if "extends" not in document.data:
        return [document]
    faults, child = Faults(document), document.place(())[0]
    with faults.at("extends"):
        file = _find_parent(str(document.data["extends"]), child.parent)
        # How the built-in profiles are layered must not use up the user's depth.
        if file not in _shared_bases() and child not in built_in_profiles().values():
            allowed -= 1
        if allowed < 0 or file.resolve() in seen:
            raise ValueError(f"goes in a circle or past the limit of {MAX_EXTENDS} profiles")
    faults.raise_any()
    parent = files.enter_context(checking(file))
    return [document, *_lineage(parent, allowed, seen | {file.resolve()}, files)]


def _merged(lineage: Sequence[Document]) -> Document:
    *descendants, merged = lineage
    for child in reversed(descendants):
        # The parent's vectors prove the parent; they need not hold for what the child changes.
        changes = {"vectors": None, **child.data, "extends": None}
        merged = Document(patched(merged.data, changes), {**merged.places, **child.places})
    return merged
