"""A released path leads to the module that replaced it, which then knows the old names too."""

import sys
from collections.abc import Iterator
from functools import partial
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from bridge.compat.table import MOVED, RENAMED


class _AliasLoader(Loader):
    def exec_module(self, module: ModuleType) -> None:
        # The very same module, so that a patched constant reaches the code that reads it.
        successor = sys.modules[module.__name__] = next(_successors(module.__name__))
        vars(successor)["__getattr__"] = partial(resolve, module.__name__)


def spec_of(module: str) -> ModuleSpec | None:
    return ModuleSpec(module, _AliasLoader()) if module.removeprefix("bridge.") in MOVED else None


def resolve(module: str, name: str) -> Any:
    holders = (sys.modules[module], *_successors(module))
    known = {key: it for holder in holders[::-1] for key, it in vars(holder).items()}
    known |= {old: known[new] for old, new in RENAMED.items() if new in known}
    if name == "__all__":
        return [key for key in known if not key.startswith("_")]
    if name.startswith("__") or name not in known:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    return known[name]


def _successors(module: str) -> Iterator[ModuleType]:
    return (import_module(f"bridge.{it}") for it in MOVED[module.removeprefix("bridge.")].split())
