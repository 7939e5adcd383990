"""Holds what reaches CAN and SunSpec against what the packs can have said."""

import struct
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from benchmarks.rig.tap import Frame
from benchmarks.soak.packs import CELLS, Pack

# From what each pack may have said, what the bank may show.
Rule = Callable[[Sequence[set[int]]], Iterable[float]]

EXAMPLES_KEPT = 5
UNKNOWN, UNKNOWN_SIGNED = 0xFFFF, 0x8000
# In 0.1 V: the discharge, float and charge voltages of 16 LFP cells.
DISCHARGE_VOLTAGE, FLOAT_VOLTAGE, CHARGE_VOLTAGE = 464, 536, 552


def total(said: Sequence[set[int]]) -> set[int]:
    sums = {0}
    for values in said:
        sums = {so_far + value for so_far in sums for value in values}
    return sums


def mean(said: Sequence[set[int]]) -> list[float]:
    return [it / len(said) for it in total(said)]


def lowest(said: Sequence[set[int]]) -> list[int]:
    most = min(map(max, said))
    return [value for values in said for value in values if value <= most]


def highest(said: Sequence[set[int]]) -> list[int]:
    least = max(map(min, said))
    return [value for values in said for value in values if value >= least]


def shared(said: Sequence[set[int]]) -> list[int]:
    return [len(said) * it for it in lowest(said)]


# Each point: the value, its offset from the model's ID, that of its scale factor, and the power of
# ten of the pack's register.
_BATTERY: tuple[tuple[str, int, int | None, int, Rule], ...] = (
    ("soc", 11, 56, -1, mean),
    ("soh", 13, 58, -1, mean),
    ("cycles", 15, None, 0, highest),
    ("voltage", 34, 59, -2, mean),
    ("highest_cell", 37, 60, -3, highest),
    ("lowest_cell", 40, 60, -3, lowest),
    ("current", 44, 61, -2, total),
)
_STRING = (
    ("soc", 8, 38, -1),
    ("cycles", 11, None, 0),
    ("soh", 12, 39, -1),
    ("current", 13, 41, -2),
    ("voltage", 14, 42, -2),
    ("highest_cell", 15, 43, -3),
    ("lowest_cell", 17, 43, -3),
    ("warmest", 20, 44, -1),
    ("coldest", 22, 44, -1),
    ("temperature", 24, 44, -1),
)
_MODULE = tuple((f"cell_{number}", 44 + 4 * number, 42, -3) for number in range(CELLS))


class Judge:
    def __init__(self, packs: Sequence[Pack]) -> None:
        self._packs = packs
        self.checked: Counter[str] = Counter()
        self.wrong: Counter[str] = Counter()
        self.examples: list[str] = []

    def frame(self, frame: Frame) -> None:
        match frame.identifier:
            case 0x351:
                high, charge, discharge, low = struct.unpack("<HhhH", frame.data)
                self._limits("CAN", 10 * charge, 10 * discharge, 10)
                self._voltage_limits("CAN", high, low)
            case 0x355:
                soc, soh = struct.unpack_from("<HH", frame.data)
                self._bank("CAN", "soc", mean, 10 * soc, 10)
                self._bank("CAN", "soh", mean, 10 * soh, 10)
            case 0x356:
                voltage, current, temperature = struct.unpack_from("<hhh", frame.data)
                self._bank("CAN", "voltage", mean, voltage, 1)
                self._bank("CAN", "current", total, 10 * current, 10)
                self._bank("CAN", "temperature", mean, temperature, 1)
            case 0x359:
                alarms = int.from_bytes(frame.data[:4], "little")
                self._note("CAN", "alarms", alarms, not alarms or self._may_lack_a_pack())
            case 0x35C:
                flags = frame.data[0]
                is_right = flags == 0xC0 or (not flags & 0x3F and self._may_lack_a_pack())
                self._note("CAN", "requests", flags, is_right)

    def model(self, words: Sequence[int]) -> None:
        if words[0] == 802:
            self._battery(words)
        elif words[0] in (804, 805):
            pack = self._packs[words[2] - 1]
            for name, *place in _STRING if words[0] == 804 else _MODULE:
                value, step = _point(words, name, *place)
                if value is None:
                    # Cells are optional: the gateway may have put them off after a fault.
                    is_right = pack.may_be_lost() or words[0] == 805
                else:
                    is_right = _is_among(value, pack.possible(name), step)
                if value is not None or not is_right:
                    self._note("SunSpec", f"{name} of pack {pack.unit}", value, is_right)

    def _battery(self, words: Sequence[int]) -> None:
        for name, offset, factor, power, rule in _BATTERY:
            self._bank("SunSpec", name, rule, *_point(words, name, offset, factor, power))
        (charge, step), (discharge, _) = (_point(words, "limit", at, 62, -2) for at in (45, 46))
        self._limits("SunSpec", charge, discharge, step)
        (high, _), (low, _) = (_point(words, "limit", at, 59, -1) for at in (35, 36))
        self._voltage_limits("SunSpec", high, low)

    def _bank(self, target: str, name: str, rule: Rule, value: float | None, step: float) -> None:
        said = self._said(name)
        is_right = value is not None and all(said) and _is_among(value, rule(said), step)
        if not is_right and self._may_lack_a_pack():
            # Any of the packs may count, so only the range is certain.
            every = [it for values in said for it in values]
            ends = [0, *total([it for it in said if it])] if rule is total else every
            is_right = value is None or (
                bool(every) and min(ends) - step < value < max(ends) + step
            )
        self._note(target, name, value, is_right)

    def _limits(
        self, target: str, charge: float | None, discharge: float | None, step: float
    ) -> None:
        for name, value in (("charge_limit", charge), ("discharge_limit", discharge)):
            said = [it for it in self._said(name) if it]
            allowed = shared(said) if said else [0]
            if value is None:
                is_right = False
            elif name == "charge_limit" or self._may_lack_a_pack():
                # A ramp, a curve or a lost pack may lower it, and nothing may raise it.
                is_right = 0 <= value <= max(allowed)
            else:
                is_right = any(0 <= it - value < step for it in allowed)
            self._note(target, name, value, is_right)

    def _voltage_limits(self, target: str, high: float | None, low: float | None) -> None:
        is_starting = self._may_lack_a_pack() and high is None and low is None
        is_within = high is not None and FLOAT_VOLTAGE <= round(high) <= CHARGE_VOLTAGE
        self._note(target, "charge_voltage_limit", high, is_within or is_starting)
        is_exact = low is not None and round(low) == DISCHARGE_VOLTAGE
        self._note(target, "discharge_voltage_limit", low, is_exact or is_starting)

    def _said(self, name: str) -> list[set[int]]:
        return [pack.possible(name) for pack in self._packs]

    def _may_lack_a_pack(self) -> bool:
        return any(pack.may_be_lost() for pack in self._packs)

    def _note(self, target: str, what: str, value: float | None, is_right: bool) -> None:
        self.checked[target] += 1
        if not is_right:
            self.wrong[target] += 1
            if len(self.examples) < EXAMPLES_KEPT:
                self.examples.append(f"{target}: {what} was {value}, in the pack's register units")


def _is_among(value: float, possible: Iterable[float], step: float) -> bool:
    return any(abs(value - it) <= step / 2 + 1e-6 for it in possible)


def _point(
    words: Sequence[int], name: str, offset: int, factor: int | None, power: int
) -> tuple[float | None, float]:
    """The value and its resolution, both in the units of the pack's register."""
    step = 10 ** ((0 if factor is None else _signed(words[factor])) - power)
    if words[offset] in (UNKNOWN, UNKNOWN_SIGNED):
        return None, step
    # SunSpec counts discharge as positive.
    sign = -1 if name == "current" else 1
    return sign * _signed(words[offset]) * step, step


def _signed(word: int) -> int:
    return word - 0x10000 if word & 0x8000 else word
