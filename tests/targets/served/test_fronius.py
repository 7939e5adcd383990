"""Values on which a Fronius stops are kept inside its range, and the limits are not."""

import struct

import pytest

from bridge.errors import InputError
from tests.support.served import Served, configured

FROST = {"temperature_min": -15.0, "temperature_max": -12.0, "cell_temperatures": (-15.0, -12.0)}


def temperatures(served):
    words = *served.words(312, 2), *served.words(322)
    return struct.unpack(">3h", struct.pack(">3H", *words))


@pytest.mark.parametrize("floor", [-9, "-9 °C", "-9C"])
def test_the_floor_hides_frost_from_the_inverter_and_not_from_the_limits(floor):
    true = Served("byd-fronius").settle(**FROST)
    served = Served("byd-fronius", temperature_floor=floor).settle(**FROST)
    assert (temperatures(true), temperatures(served)) == ((-150, -120, -120), (-90, -90, -90))
    discharge, charge = served.words(306, 2)
    assert [discharge, charge] == true.words(306, 2)
    assert discharge > 0 == charge


@pytest.mark.parametrize(("floor", "lowest"), [("off", -150), (False, -150), (0, 0), (-20, -150)])
def test_a_floor_changes_only_what_is_below_it(floor, lowest):
    mixed = FROST | {"temperature_max": 3.0, "cell_temperatures": (-15.0, 3.0)}
    served = Served("byd-fronius", temperature_floor=floor).settle(**mixed)
    assert temperatures(served) == (lowest, 30, 30)


@pytest.mark.parametrize("floor", [True, -41, 11])
def test_a_floor_outside_its_range_is_refused(floor):
    with pytest.raises(InputError, match="should be -40 to 10 °C, or off"):
        Served("byd-fronius", temperature_floor=floor)


@pytest.mark.parametrize(
    ("ceiling", "sent", "warning"),
    [
        ("off", 4554, "Primo"),
        ("450 V", 4500, ""),
        (500, 4554, "Primo"),
        (400, 4000, "below the nominal voltage"),
    ],
)
def test_a_primo_is_told_of_no_more_than_the_ceiling(ceiling, sent, warning):
    pack, options = {"cells": 132}, {"voltage_ceiling": ceiling}
    served = Served("byd-fronius", pack=pack, **options)
    served.settle(voltage=433.0, cell_voltages=None, charge_voltage_limit=None)
    assert served.words(205) == [sent]
    target = {"profile": "byd-fronius", "port": "/dev/x", "options": options}
    said = [it for it in configured(target, pack=pack).warnings if "fronius" in it.lower()]
    assert [warning in it for it in said] == ([True] if warning else [])
