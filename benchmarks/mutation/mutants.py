"""mutmut's mutants of the core, each as one function that can take its original's place."""

import __future__

import difflib
import importlib
import inspect
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import libcst
from mutmut.mutation.file_mutation import create_mutations


@dataclass(frozen=True)
class Mutant:
    path: str
    function: str
    line: int
    original: str
    mutated: str

    @property
    def name(self) -> str:
        """It holds no line number, so that it outlasts an edit elsewhere in the file."""
        lines = difflib.unified_diff(self.original.splitlines(), self.mutated.splitlines(), n=0)
        change = (f"{it[0]} {it[1:].strip()}" for it in list(lines)[3:])
        return "\n    ".join((f"{self.path}: {self.function}", *change))

    def original_function(self):
        found = importlib.import_module(self.path.removesuffix(".py").replace("/", "."))
        for name in self.function.split("."):
            found = inspect.getattr_static(found, name)
        return getattr(found, "__func__", found)

    def apply(self) -> None:
        """Swapping the code reaches every module that has imported the function."""
        function, defined = self.original_function(), {}
        code = compile(self.mutated, self.path, "exec", __future__.annotations.compiler_flag)
        exec(code, function.__globals__, defined)
        for part in ("__code__", "__defaults__", "__kwdefaults__"):
            setattr(function, part, getattr(defined[function.__name__], part))


def mutants_of(path: Path) -> Iterator[Mutant]:
    module, mutations, _, _ = create_mutations(str(path), path.read_text())
    names = dict(_functions(module.body))
    for mutation in mutations:
        if (function := mutation.contained_by_top_level_function) in names:
            mutated = function.deep_replace(mutation.original_node, mutation.mutated_node)
            sources = (
                module.code_for_node(it.with_changes(decorators=[], leading_lines=[]))
                for it in (function, mutated)
            )
            yield Mutant(str(path), names[function], mutation.source_span.start_line, *sources)


def _functions(body, prefix: str = "") -> Iterator[tuple[libcst.FunctionDef, str]]:
    for node in body:
        if isinstance(node, libcst.FunctionDef):
            yield node, prefix + node.name.value
        elif isinstance(node, libcst.ClassDef):
            yield from _functions(node.body.body, f"{prefix}{node.name.value}.")
