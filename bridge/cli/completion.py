"""Print the script with which a shell completes verbs, flags and the names of profiles.

Put `eval "$(bms-bridge completion bash)"` into ~/.bashrc, or the same with `zsh` into ~/.zshrc,
after `compinit`.

example: bms-bridge completion fish > ~/.config/fish/completions/bms-bridge.fish
"""

import argparse
import os
from collections.abc import Callable, Iterator
from typing import Any

from argcomplete.completers import FilesCompleter
from argcomplete.finders import CompletionFinder
from argcomplete.shell_integration import shellcode

_PROFILE_ARGUMENTS = {("profiles", "name"): "*", ("simulate", "profile"): "*"}
_PROFILE_ARGUMENTS |= {("decode", "profile"): "bms", ("scan", "profile"): "bms"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("shell", choices=("bash", "zsh", "fish"))


def execute(arguments: argparse.Namespace) -> int:
    print(shellcode(["bms-bridge"], shell=arguments.shell))
    return 0


def complete(parser_for: Callable[[str | None], argparse.ArgumentParser]) -> None:
    """Answers the shell's question, which comes in the environment, and ends the process."""
    words = os.environ.get("COMP_LINE", "").split()[1:]
    verb = next((word for word in words if not word.startswith("-")), "")
    parser = parser_for(verb)
    for action in _actions(parser):
        if folder := _PROFILE_ARGUMENTS.get((verb, action.dest)):
            vars(action)["completer"] = _profiles(folder)
    CompletionFinder()(parser, always_complete_options=False)


def _actions(parser: argparse.ArgumentParser) -> Iterator[argparse.Action]:
    for action in parser._actions:
        yield action
        if isinstance(action, argparse._SubParsersAction):
            for verb in action.choices.values():
                yield from _actions(verb)


def _profiles(folder: str) -> Callable[..., list[str]]:
    def names(prefix: str, **context: Any) -> list[str]:
        # It is slow to import, and completing a verb does not need it.
        from bridge.mapping.catalog import built_in_profiles

        files = FilesCompleter(("yaml", "yml"))(prefix=prefix, **context) if prefix else []
        return [*built_in_profiles(folder), *files]

    return names
