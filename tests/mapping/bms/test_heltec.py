"""From the registers of Heltec's document to the limits and the metrics."""

import pytest

from bridge.battery.limits import Term
from tests.support.devices.heltec import SWITCHES_ON, Heltec, packed
from tests.support.devices.offline import holding, load, poll, scrape
from tests.support.devices.slave import run
from tests.support.timeline import Timeline, currents, warning

CCL, DCL = 81, 99  # 0.9 of the trips


def polled(registers, cells=16, **options):
    line = Timeline(**options)
    poll(line, load("heltec"), {"a": holding(Heltec(), registers)}, cells=cells)
    return line


def long_string(last, highest, lowest):
    """Thirty listed cells at 3.3 V, and those in `last`, in mV."""
    cells = 30 + len(last)
    registers = (
        packed(75, "BBI", cells, 1, 30 * 3300 + sum(last))
        | run(81, [3300] * 30)
        | packed(111, "BB", highest, lowest)
        | {178: 365 * cells, 181: 260 * cells, 182: 290 * cells, 184: 355 * cells}
    )
    return polled(registers, cells).state(0.0)


@pytest.mark.parametrize(
    ("last", "highest", "lowest", "expected"),
    [
        ((3300, 3700), 31, 0, (0, DCL)),
        ((3300, 3700), 32, 1, (0, DCL)),  # numbered from 1
        ((3300, 3700), 0, 0, (0, DCL)),  # not numbered at all
        ((3700,), 30, 0, (0, DCL)),
        ((2900, 3700), 31, 30, (0, DCL)),  # their sum gives nothing away
        ((3300, 2600), 0, 31, (CCL, 0)),
        ((3300, 2600), 0, 0, (CCL, 0)),
        ((3300, 3300), 4, 7, (CCL, DCL)),
        ((3300, 3350), 31, 7, (CCL, DCL)),
        ((3250, 3300), 4, 30, (CCL, DCL)),
        ((), 30, 30, (CCL, DCL)),
    ],
)
def test_cells_past_the_list_are_not_driven_blind(last, highest, lowest, expected):
    state = long_string(last, highest, lowest)
    assert currents(state) == expected
    said = [warning(f"cell_voltage_{end}") in state.alarms for end in ("high", "low")]
    assert said == [limit == 0 for limit in expected]


@pytest.mark.parametrize(("probes", "coldest", "limit"), [(9, 8, 0), (9, 3, CCL), (8, 8, CCL)])
def test_nor_are_probes_past_the_list(probes, coldest, limit):
    registers = packed(52, "BB", 0, probes) | packed(113, "10B", *[62] * 8, coldest, 1)
    assert currents(polled(registers).state(0.0)) == (limit, DCL)


def test_a_board_set_to_another_chemistry_is_named_and_not_charged():
    line = polled({}, chemistry="nmc")
    state, (fault,) = line.state(0.0), line.tracks["a"].faults
    assert (state.charge_current.value, state.charge_current.reason) == (0, Term.CONFIGURATION)
    assert state.charge_voltage.value <= 58.4
    assert "the BMS is set to LFP" in fault.message
    assert "`pack.chemistry`" in fault.message


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("probes", "pair", "expected"),
    [
        ((1, 0), (120, 0), 80),
        ((1, 0), (120, 0xFF), 80),
        ((1, 0), (30, 0), -10),
        ((1, 1), (120, 65), 80),
        ((0, 1), (120, 0), None),
    ],
)
def test_the_switch_temperature_may_be_in_either_byte(probes, pair, expected, order):
    values = polled(packed(53, "BB", *probes) | packed(112, "BB", *pair[::order])).tracks["a"].said
    assert values.get("switch_temperature") == expected
    assert -40 not in (values.get("fet_temperature"), values.get("balancer_temperature"))


def test_what_it_tells_reaches_the_metrics():
    registers = (
        {73: 12, 123: 90, 124: 300}
        | packed(138, "BBI", 0, 1, 0x8005)
        | packed(152, "I", SWITCHES_ON | 1 << 2 | 1 << 24 | 1 << 25)
    )
    busy, idle = (scrape(polled(it), load("heltec")) for it in (registers, {}))
    flags = ["pack_balancing", "pack_precharging", "manual_mode", "temperatures_unchecked"]
    assert [(busy[key], idle[key]) for key in flags] == [(1, 0)] * 4
    assert (busy["restarts"], busy["pack_cells_balancing"], busy["cells_balancing 16"]) == (
        12,
        3,
        1,
    )
    times = busy["pack_time_to_full_seconds"], busy["pack_time_to_empty_seconds"]
    assert times == (90 * 60, 300 * 60)
