"""Rule 13 on whole histories: worse news never raises a limit.

One history is played twice. From some moment on, one value of one pack gets steadily worse: in one
play as far as some level, and in the other further, through the dangerous range and beyond the
possible one. The second play may never allow more than the first.
"""

import os
import random
from dataclasses import dataclass

import pytest

from bridge.battery.alarms import ALARMS
from bridge.control.settings import Charging, ChargingMode, OnPackLost
from tests.support.timeline import Regulated, currents, protection, warning

HISTORIES = int(os.environ.get("BMS_BRIDGE_HISTORIES", 25))


@dataclass(frozen=True)
class Decline:
    name: str
    # One a second, each worse than the one before. None is a value that the BMS no longer gives.
    levels: tuple
    # The first level that is impossible. Rule 2 lets one such sample pass.
    impossible: int

    def applied(self, told, level):
        value = self.levels[level]
        if value is not None:
            value = (max if self.levels[1] > self.levels[0] else min)(value, told[self.name])
        return told | {self.name: value}


DECLINES = [
    Decline("cell_voltage_min", (3.1, 2.9, 2.7, 2.4, 1.5, 0.4, 0.0, -1.0, None), 5),
    Decline("cell_voltage_max", (3.4, 3.5, 3.58, 3.7, 4.5, 5.5, 65.0, None), 5),
    Decline("probe", (40.0, 50.0, 57.0, 70.0, 110.0, 130.0, 160.0, 215.0, 6553.5, None), 5),
    Decline("probe", (10.0, 2.0, -5.0, -21.0, -25.0, -30.0, -40.0, -60.0, -200.0, None), 7),
    Decline("charge_current_limit", (60.0, 10.0, 0.0, -1.0, -300.0), 3),
    Decline("discharge_current_limit", (60.0, 10.0, 0.0, -1.0, -300.0), 3),
    Decline("charge_voltage_limit", (55.0, 52.0, 50.0, 0.0, -1.0, None), 4),
]
# An imbalance may be answered with a recovery charge, which rule 13 excepts.
PROTECTIONS = [protection(name) for name in ALARMS if name != "cell_imbalance"]


# The first of each is the usual one.
WORDS = {
    "cell_voltage_min": [3.27, 3.0, 2.85, 2.7, 2.4],
    "cell_voltage_max": [3.29, 3.5, 3.57, 3.62],
    "probe": [21.0],
    "other_probe": [22.0, -15.0, -2.0, 3.0, 48.0, 56.0],
    "charge_current_limit": [80.0, 0.0, 20.0],
    "discharge_current_limit": [90.0, 0.0, 20.0],
    "charge_voltage_limit": [56.0, 54.0],
    "charge_switch": [True, False],
    "discharge_switch": [True, False],
    "alarms": [(), *((it,) for it in PROTECTIONS)],
}


def a_word(dice):
    """What one pack says for a while. None is silence."""
    word = {name: it[0] if dice.random() < 0.85 else dice.choice(it) for name, it in WORDS.items()}
    word["current"] = dice.choice([0.0, -10.0, -70.0, -100.0, 30.0, 90.0])
    return word if dice.random() < 0.85 else None


def an_installation(dice):
    return {
        "packs": dice.choice(["a", "ab", "abc"]),
        "grace": dice.choice([0.0, 6.0]),
        "surge_time": dice.choice([0.0, 3.0]),
        "on_pack_lost": dice.choice(list(OnPackLost)),
        "charging": Charging(dice.choice(list(ChargingMode))),
    }


def as_reading(told):
    probes = [told["probe"], told["other_probe"]]
    known = [it for it in probes if it is not None]
    rest = {name: value for name, value in told.items() if "probe" not in name}
    extremes = {"temperature_min": min(known), "temperature_max": max(known)}
    return rest | extremes | {"cell_temperatures": tuple(probes)}


def played(installation, rounds, decline, begins, furthest, excused):
    """The decline moves on only when pack `a` is heard, so no outage hides the dangerous range."""
    line, level = Regulated(**installation), -1
    line.run(6, cell_temperatures=(21.0, 22.0))
    for second, (own, *others) in enumerate(rounds):
        if own and second >= begins:
            level += 1
            own = decline.applied(own, min(level, furthest)) if furthest >= 0 else own
            # In the other play this reading is the single impossible one, which counts as lost.
            own = None if level == excused > furthest else own
        each = zip(line.tracks, (own, *others), strict=False)
        yield line.hold(1, {pack: as_reading(told) for pack, told in each if told})


def check(seed, decline):
    dice = random.Random(f"{decline} {seed}")
    installation, begins, rounds = an_installation(dice), dice.randrange(6), []
    while len(rounds) < 24:
        rounds += [[a_word(dice) for _ in "abc"]] * dice.randint(1, 8)
    levels = range(-1, len(decline.levels))
    furthest = sorted(dice.sample([*levels, *levels[-3:]], 2))
    is_rejected = decline.name != "probe" and furthest[1] >= decline.impossible
    excused = decline.impossible if is_rejected else -1
    plays = (played(installation, rounds, decline, begins, it, excused) for it in furthest)
    was_excepted = False
    for second, (bad, worse) in enumerate(zip(*plays, strict=True)):
        # The two plays lose the pack at different times, and so wake it at different times.
        was_excepted |= "wake" in worse.charge_current.terms
        (charge, discharge), (most_charge, most_discharge) = currents(worse), currents(bad)
        where = f"seed {seed}, second {second}"
        assert charge <= most_charge + 1e-6 or was_excepted, where
        # Beside a faulty pack, silent ones are all that the house has, and they get their grace.
        is_in_grace = is_rejected and installation["grace"] and warning("bms_lost") in worse.alarms
        # So the plays measure the shares in different rounds, and a cut eases at different times.
        is_easing = is_rejected and bad.discharge_current.reason == "sharing"
        is_excused = (is_in_grace or is_easing) and most_discharge > 0
        assert discharge <= most_discharge + 1e-6 or is_excused, where


@pytest.mark.parametrize("decline", DECLINES, ids=lambda it: f"{it.name} {it.levels[1]}")
def test_worse_news_never_raises_a_limit(decline):
    for seed in range(HISTORIES):
        check(seed, decline)
