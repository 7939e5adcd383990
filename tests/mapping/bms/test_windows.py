"""The windows of settings. The numbers are those of the manual's table of chemistries."""

import pytest

from bridge.battery.chemistry import CHEMISTRIES
from bridge.battery.nameplate import PackRating
from bridge.mapping.bms.windows import outside_window, window_by_name


def verdict(field, unit, value, chemistry):
    rating = PackRating(CHEMISTRIES[chemistry], 10, {})
    concern = outside_window(window_by_name(field, unit), value, rating)
    return concern and ("refused" if concern.is_grave else "warned")


@pytest.mark.parametrize(
    ("chemistry", "field", "unit", "least", "low", "high", "most"),
    [
        ("lfp", "cell_high_trip", "V", 2.0, 3.35, 3.65, 4.15),
        ("nmc", "cell_high_alarm", "V", 2.5, 4.0, 4.2, 4.3),
        ("lto", "cell_high_release", "V", 1.2, 2.3, 2.8, 3.3),
        ("lfp", "cell_low_trip", "V", 2.0, 2.5, 3.05, 4.15),
        ("nmc", "pack_low_release", "V", 25, 27.5, 36, 43),
        ("lto", "pack_high_trip", "V", 12, 25, 28, 33),
        ("lfp", "charge_cold_trip", "°C", -20, 0, 20, 75),
        ("lto", "charge_cold_release", "°C", -40, -20, 20, 75),
        ("nmc", "charge_hot_trip", "°C", -20, 30, 45, 65),
        ("lfp", "discharge_cold_alarm", "°C", -40, -20, 20, 80),
        ("nmc", "discharge_hot_trip", "°C", -40, 30, 55, 75),
    ],
)
def test_both_ends(chemistry, field, unit, least, low, high, most):
    values = least - 0.01, least, low - 0.01, low, high, high + 0.01, most, most + 0.01
    expected = ["refused", "warned", "warned", None, None, "warned", "warned", "refused"]
    assert [verdict(field, unit, value, chemistry) for value in values] == expected


@pytest.mark.parametrize(
    ("field", "unit", "value", "expected"),
    [
        ("cell_high_trip_delay", "s", 60, None),
        ("switch_hot_trip", "°C", 110, None),
        ("ovp", "V", 4.5, "warned"),
        ("ovp", "V", 3.6, None),
        ("ovp", "V", 36, None),
        ("ovp", "V", 45, "warned"),
        ("spread", "V", 0.03, None),
    ],
)
def test_a_name_that_tells_no_window(field, unit, value, expected):
    assert verdict(field, unit, value, "lfp") == expected
