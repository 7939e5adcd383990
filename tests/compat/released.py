"""Lists the public names of a package with their arguments, one a line.

To store a release's list, run this in its checkout:
python -m tests.compat.released > tests/stored/names-VERSION.txt
"""

import ast
import importlib
import inspect
from pathlib import Path

_MARKS = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}


def arguments(thing):
    """Such as `a b= :c`: optional ones end in `=`, and those by keyword only begin with `:`."""
    if not (inspect.isfunction(thing) or inspect.ismethod(thing)):
        return []
    return [
        _MARKS.get(it.kind, ":" if it.kind is it.KEYWORD_ONLY else "")
        + it.name
        + ("" if it.default is it.empty else "=")
        for it in inspect.signature(thing).parameters.values()
    ]


def _defined(body):
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            yield node.name, node
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            yield from ((it.id, node) for it in ast.walk(target) if isinstance(it, ast.Name))


def lines(file):
    path = ".".join(file.with_suffix("").parts).removesuffix(".__init__")
    module = importlib.import_module(path)
    yield f"{path}:"
    for name, node in _defined(ast.parse(file.read_text()).body):
        if name.startswith("_") or name == "log":
            continue
        thing = getattr(module, name)
        yield " ".join([f"{path}:{name}", *arguments(thing)])
        if isinstance(node, ast.ClassDef):
            for member in ["__init__", *(it for it, _ in _defined(node.body) if it[0] != "_")]:
                if hasattr(thing, member):
                    yield " ".join([f"{path}:{name}.{member}", *arguments(getattr(thing, member))])


if __name__ == "__main__":
    for source in sorted(Path("bridge").rglob("*.py")):
        if source.stem != "__main__" and "compat" not in source.parts:
            print(*lines(source), sep="\n")
