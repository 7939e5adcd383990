"""Keeps released module paths and names importing. The table is read only when one is asked for."""

import sys
from collections.abc import Callable, Sequence
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any


class MovedModuleFinder:
    """Comes last in `sys.meta_path`, so it is asked only for modules that do not exist."""

    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None, target: ModuleType | None = None, /
    ) -> ModuleSpec | None:
        if not name.startswith("bridge."):
            return None
        from bridge.compat.aliases import spec_of

        return spec_of(name)


def install() -> None:
    if MovedModuleFinder not in sys.meta_path:
        sys.meta_path.append(MovedModuleFinder)


def moved_names(module: str) -> Callable[[str], Any]:
    """The `__getattr__` of a module that is still there, but has handed names to others."""

    def look_up(name: str) -> Any:
        # The import system asks a package for each submodule, and for more, before it loads one.
        if name != "__all__" and (name.startswith("_") or _is_submodule(module, name)):
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        from bridge.compat.aliases import resolve

        return resolve(module, name)

    return look_up


def _is_submodule(package: str, name: str) -> bool:
    folders = vars(sys.modules[package]).get("__path__")
    return bool(folders) and PathFinder.find_spec(f"{package}.{name}", folders) is not None
