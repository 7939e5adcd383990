"""What is known of each value, and the words in which a fault is told."""

from dataclasses import replace

import pytest

from bridge.battery.alarms import Direction
from bridge.battery.faults import Fault
from bridge.battery.limits import Term
from bridge.battery.reading import PackReading
from bridge.control.belief.faults import quality
from bridge.control.belief.quality import Quality
from tests.control.lines import rated
from tests.support.timeline import Regulated, Timeline, cells_at, protection, warning

MEASUREMENT, MISMATCH = warning("measurement_fault"), warning("configuration_mismatch")
COUNT_THEM = ". Count them, and check `pack.cells`, the BMS's own setting and the profile."


def after(seconds=5, line=None, **changes):
    line = line or Regulated()
    line.run(1)
    line.run(seconds, **changes)
    return line


def fault(line, cause):
    return next((it for it in line.tracks["a"].faults if it.cause == cause), None)


@pytest.mark.parametrize(
    ("name", "value", "expected"),
    [
        ("cell_voltage_max", 3.29, Quality.GOOD),
        ("cell_voltage_max", 5.0, Quality.GOOD),
        ("cell_voltage_max", 5.01, Quality.DANGEROUS),
        ("cell_voltage_max", 0.5, Quality.DOUBTFUL),
        ("cell_voltage_min", 2.0, Quality.GOOD),
        ("cell_voltage_min", 1.99, Quality.DANGEROUS),
        ("cell_voltage_min", 6.0, Quality.DOUBTFUL),
        ("discharge_current_limit", 0.0, Quality.GOOD),
        ("discharge_current_limit", -0.1, Quality.DANGEROUS),
        ("charge_current_limit", -0.1, Quality.DOUBTFUL),
        ("current", -10.0, Quality.GOOD),
        ("current", None, Quality.UNKNOWN),
        ("cycles", None, Quality.UNKNOWN),
    ],
)
def test_the_quality_of_a_value(name, value, expected):
    line = after(**{name: value})
    assert quality(line.tracks["a"], name, line.settings.rating) is expected


def test_a_value_that_was_never_possible_is_doubtful_or_dangerous_all_the_same():
    line = Regulated()
    line.run(2, cell_voltage_min=0.0, charge_current_limit=-1.0)
    names = "cell_voltage_min", "charge_current_limit"
    found = [quality(line.tracks["a"], name, line.settings.rating) for name in names]
    assert found == [Quality.DANGEROUS, Quality.DOUBTFUL]


def test_no_cell_inside_the_safe_range_is_ruined():
    line = Regulated()
    rated(line, chemistry=replace(line.settings.rating.chemistry, safe_voltage=(1.8, 3.65)))
    assert after(line=line, cell_voltage_min=1.9).tracks["a"].faults == ()


def test_a_ruined_cell():
    assert fault(after(cell_voltage_min=1.9), "the lowest cell") == Fault(
        protection("cell_fault"),
        "the lowest cell",
        "Cell fault: the lowest cell reads 1.9 V, and a cell that low is not safe to recharge. "
        "Measure it, and check its sense wire.",
        Direction.BOTH,
        Term.CELL_FAULT,
    )


def test_a_cell_that_is_impossibly_high():
    assert fault(after(cell_voltage_max=5.5), "the highest cell").message == (
        "Cell fault: the highest cell reads 5.5 V, and no sound cell gets that high. "
        "Measure it, and check its sense wire."
    )


def test_a_negative_discharge_limit():
    assert fault(after(discharge_current_limit=-1.0), "discharge limit") == Fault(
        MEASUREMENT,
        "discharge limit",
        "The BMS's discharge current limit is below 0. Check the profile.",
        Direction.DISCHARGE,
    )


def test_implausible_readings():
    assert fault(after(voltage=20.0), "implausible readings").message == (
        "Its readings are implausible: 20 V does not fit 16 cells of 3.27 to 3.29 V; "
        "check `pack.cells` and the profile."
    )


def test_an_optional_block_that_is_implausible_is_no_fault_of_the_pack():
    line = after()
    for _ in range(3):
        line.take(PackReading("cells", 6.0, {"cell_voltages": (1.5,) * 16}, every=5.0))
    track = line.tracks["a"]
    assert track.rejections["cells"].lasts
    assert (track.faults, track.is_implausible(line.settings)) == ((), False)


def test_missing_values():
    assert fault(after(current=None, soc=None), "missing values").message == (
        "The BMS gives no possible value for current, soc. Check the profile."
    )


def test_frozen_data():
    assert fault(after(302, current=-50.0), "frozen data").message == (
        "No voltage or current has changed for over 5 minutes, although 50 A are said to flow: "
        "the BMS's measurements have frozen. Restart the BMS."
    )


@pytest.mark.parametrize(
    ("told", "evidence"),
    [
        ({"cell_count": 15}, ""),
        (cells_at(3.3) | {"voltage": 49.5}, ": 49.5 V does not fit 16 cells of up to 3.3 V"),
    ],
)
def test_a_wrong_count_is_the_only_fault_that_is_named(told, evidence):
    line = Timeline()
    line.tell(0, **told)
    line.tell(1, **told)
    message = f"The BMS has 15 cells and the configuration says 16{evidence}{COUNT_THEM}"
    assert line.tracks["a"].faults == (
        Fault(MISMATCH, "cell count", message, Direction.CHARGE, Term.CONFIGURATION),
    )
