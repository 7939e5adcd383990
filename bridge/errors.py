"""Errors whose message is written for the user: the cause, then the remedy."""

import difflib
from collections.abc import Iterable


class BridgeError(Exception):
    """The run failed."""

    exit_status = 1


class DeviceError(BridgeError):
    """A port, a bus or the device behind it does not work."""


class InputError(BridgeError):
    """The call or a file is wrong."""

    exit_status = 2


def nearest(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The choice that `word` is most likely a misspelling of."""
    return next(iter(difflib.get_close_matches(word.lower(), list(choices), 1, cutoff)), None)


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The remedy for a name that is not among `choices`."""
    names = sorted(choices)
    if match := nearest(word, names):
        return f"did you mean '{match}'?"
    return f"choose from: {', '.join(names)}"
