"""Rule 14 on whole histories: every stop has a way out.

After any history, the packs behave as real ones do under the limits that they are sent, charged
while one is low and discharged otherwise. Both limits must come back.
"""

import math
import os
import random

from bridge.battery.alarms import ALARMS
from bridge.battery.chemistry import Curve
from bridge.control.settings import Charging, ChargingMode, OnPackLost
from tests.support.timeline import HEALTHY, Regulated, currents, protection

HISTORIES = int(os.environ.get("BMS_BRIDGE_HISTORIES", 25))
TICK, PATIENCE = 2.0, 2 * 3600.0
VOLTAGE = Curve(((0, 2.05), (1, 2.7), (3, 3.0), (10, 3.2), (97, 3.35), (99, 3.45), (100, 3.7)))


class Pack:
    """Fifteen cells and one that lags them, behind a BMS with switches that may go to sleep."""

    def __init__(self, soc, lag, sleeps, has_broken_probe):
        self.soc, self.lag = soc, min(lag, soc)
        self.sleeps, self.probe = sleeps, -40.0 if has_broken_probe else 21.0
        self.protections, self.current, self.is_asleep = set(), 0.0, False

    def conducts(self, current):
        return ("cell_voltage_high" if current > 0 else "cell_voltage_low") not in self.protections

    def carry(self, current):
        self.is_asleep = self.sleeps and not self.conducts(-1) and current <= 0
        self.current = current
        self.soc += current * TICK / 36 / 100
        low, high = VOLTAGE(self.soc - self.lag), VOLTAGE(self.soc)
        for name, trips, clears in (
            ("cell_voltage_low", low < 2.6, low > 2.9),
            ("cell_voltage_high", high > 3.65, high < 3.4),
            ("cell_imbalance", high - low > 0.4, high - low < 0.3),
        ):
            if trips or clears:
                (self.protections.add if trips else self.protections.discard)(name)

    def word(self):
        low, high = VOLTAGE(self.soc - self.lag), VOLTAGE(self.soc)
        return {
            "voltage": low + 15 * high,
            "current": self.current,
            "soc": self.soc,
            "cell_voltage_min": low,
            "cell_voltage_max": high,
            "cell_temperatures": (self.probe, 22.0),
            "temperature_min": self.probe,
            "charge_switch": self.conducts(1),
            "discharge_switch": self.conducts(-1),
            "alarms": list(map(protection, self.protections)),
        }


def a_bank(dice):
    """Only a live pack can vouch for waking another, so the first never sleeps."""

    def pack(socs, sleeps):
        return Pack(dice.choice(socs), dice.choice([0.0, 8.0]), sleeps, dice.random() < 0.3)

    if dice.random() < 0.3:
        return {"a": pack([0.0, 0.5, 8.2, 50.0, 100.0], False)}
    return {"a": pack([30.0, 50.0], False), "b": pack([0.0, 0.5, 8.2, 100.0], dice.random() < 0.6)}


def live_through_anything(line, dice):
    for _ in range(dice.randrange(6)):
        values = [None, math.nan, math.inf, -1.0, 0.0, dice.uniform(0, 5), dice.uniform(-60, 220)]
        names = dice.sample([*HEALTHY, "soh"], dice.randrange(4))
        told = {name: dice.choice(values) for name in names}
        told["alarms"] = [protection(it) for it in dice.sample(list(ALARMS), dice.randrange(2))]
        line.run(dice.randint(1, 5), {it: told for it in line.tracks if dice.random() < 0.7})


def check(seed):
    dice = random.Random(seed)
    bank = a_bank(dice)
    line = Regulated(
        "".join(bank),
        grace=dice.choice([0.0, 60.0]),
        on_pack_lost=dice.choice(list(OnPackLost)),
        charging=Charging(dice.choice(list(ChargingMode))),
    )
    line.run(1)
    live_through_anything(line, dice)
    # A probe that broke on its way out of a dangerous range is believed, so all are read safe once.
    line.run(1, cell_temperatures=(21.0, 22.0))
    for name, pack in bank.items():
        pack.carry(0.0)
        line.tell(line.now + 1, name, **pack.word())
    began = line.now
    while line.now < began + PATIENCE:
        now = line.now + TICK
        for name, pack in bank.items():
            if not pack.is_asleep:
                line.tell(now, name, **pack.word())
        charge, discharge = currents(line.state(now))
        is_well = not any(pack.is_asleep or pack.protections for pack in bank.values())
        if now > began + 10 and is_well and min(charge, discharge) > 10:
            return
        is_low = any(pack.soc - pack.lag < 15 for pack in bank.values())
        current = min(charge, 60.0) if is_low else -min(discharge, 20.0)
        carrying = [pack for pack in bank.values() if pack.conducts(current)]
        for pack in bank.values():
            pack.carry(current / len(carrying) if pack in carrying else 0.0)
    raise AssertionError(f"seed {seed}: still at {charge:g} A in and {discharge:g} A out")


def test_every_stop_has_a_way_out():
    for seed in range(HISTORIES):
        check(seed)
