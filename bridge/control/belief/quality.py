"""How far one value can be relied on."""

from enum import Enum, auto


class Quality(Enum):
    # It counts as it is, and may lower a limit or raise it.
    GOOD = auto()
    # It is beyond what a sound battery shows, and is taken at its word: it stops the current.
    DANGEROUS = auto()
    # It cannot be right. It may lower a limit, and lifts none.
    DOUBTFUL = auto()
    # The BMS no longer gives it. Its last good value stands in, and lifts nothing.
    UNKNOWN = auto()
