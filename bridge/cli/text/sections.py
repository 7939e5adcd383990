"""Plain, aligned text for the verbs that print."""

import shutil
import sys
import textwrap
from collections.abc import Iterable
from typing import TextIO, TypeAlias

from bridge.battery.values import Value

Row: TypeAlias = tuple[str, str]


def print_section(title: str, rows: Iterable[Row], file: TextIO | None = None) -> None:
    rows = list(rows)
    indent = max((len(name) for name, _ in rows), default=0) + 4
    width = max(shutil.get_terminal_size((100, 0)).columns, indent + 30)
    print(title, file=file)
    for name, text in rows:
        lines = textwrap.wrap(text, width - indent, break_long_words=False, break_on_hyphens=False)
        print(f"  {name}".ljust(indent) + f"\n{' ' * indent}".join(lines), file=file)
    print(file=file)


def warn(message: str) -> None:
    print(f"warning: {message}", file=sys.stderr)


def format_value(value: Value | None, unit: str = "") -> str:
    match value:
        case None:
            return "-"
        case bool():
            return "yes" if value else "no"
        case str():
            return value
        case tuple():
            return f"{' '.join(map(format_value, value))} {unit}".rstrip()
        case _:
            return f"{value:.10g} {unit}".rstrip()
