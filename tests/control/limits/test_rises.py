"""Rule 6: down at once, up with care."""

import pytest

from bridge.battery.alarms import Direction
from bridge.battery.limits import Term
from bridge.control.regulator import regulate
from tests.support.timeline import Regulated, Timeline, cells_at, currents, protection, reasons

LFP_NMC_LTO = pytest.mark.parametrize(
    ("chemistry", "middle", "full", "relaxed", "empty", "refilled"),
    [
        ("lfp", 3.3, 3.6, 3.5, 2.8, 3.0),
        ("nmc", 3.7, 4.2, 4.15, 3.0, 3.2),
        ("lto", 2.3, 2.75, 2.7, 1.8, 2.0),
    ],
)


def charge(states):
    return [state.charge_current.value for state in states]


def discharge(states):
    return [state.discharge_current.value for state in states]


def test_rule_6_charge_ramps_up_from_the_start_and_discharge_is_whole_at_once():
    states = Regulated().run(6)
    assert charge(states) == [10, 30, 50, 70, 80, 80]
    assert discharge(states) == [90] * 6
    assert [state.charge_current.reason for state in states[3:5]] == [Term.RAMP, Term.BMS]
    assert Term.RAMP not in Regulated().hold(1, charge_current_limit=10.0).charge_current.terms
    assert charge(Regulated(max_current=5.0).run(1)) == [0.5]
    assert Term.RAMP not in states[4].charge_current.terms


def test_rule_6_charge_is_whole_within_10_s_of_a_recovered_link():
    line = Regulated()
    line.run(10, **cells_at(3.4, 3.55))
    assert currents(line.hold(3, each={})) == (0, 0)
    states = line.run(5, charge_current_limit=200.0)
    assert (charge(states), discharge(states)) == ([20, 40, 60, 80, 100], [90] * 5)


def test_rule_6_the_ramp_is_sized_to_the_bank():
    assert charge(Regulated("ab").run(3)) == [20, 60, 100]
    assert charge(Regulated("ab", bank={Direction.CHARGE: 50.0}).run(3)) == [5, 15, 25]


def test_rule_6_a_cut_is_never_ramped():
    line = Regulated()
    line.run(10)
    assert currents(line.hear(10.01, charge_current_limit=3.0, discharge_current_limit=4.0)) == (
        3,
        4,
    )


def test_rule_5_a_zero_beats_the_ramp_and_its_first_step():
    assert charge(Regulated().run(3, alarms=[protection("cell_voltage_high")])) == [0, 0, 0]


def test_rule_9_after_a_stall_the_ramp_starts_from_the_zero_that_was_sent():
    line = Regulated()
    line.run(10)
    assert currents(line.hear(600.0)) == (40, 90)


def test_rule_1_the_regulator_says_nothing_before_the_truth():
    assert Regulated().run(5, each={}) == [None] * 5


@LFP_NMC_LTO
def test_rule_6_a_limit_that_a_cell_forced_to_zero_comes_back_with_hysteresis(
    chemistry, middle, full, relaxed, empty, refilled
):
    def hold(seconds, lowest=middle, highest=middle):
        cells = {"cell_voltage_min": lowest, "cell_voltage_max": highest}
        return line.hold(seconds, voltage=16 * middle, charge_voltage_limit=None, **cells)

    line = Regulated(chemistry=chemistry)
    assert hold(1, highest=full - 0.001).charge_current.value > 0
    assert reasons(hold(1, highest=full))[0] is Term.CELL_VOLTAGE
    state = hold(60, highest=relaxed + 0.001)
    assert (currents(state), reasons(state)[0]) == ((0, 90), Term.HYSTERESIS)
    assert hold(5, highest=relaxed).charge_current.value == 0
    assert hold(1, highest=relaxed).charge_current.value > 0
    assert hold(1, highest=relaxed + 0.01).charge_current.value > 0

    assert currents(hold(300)) == (80, 90)
    assert reasons(hold(1, lowest=empty))[1] is Term.CELL_VOLTAGE
    state = hold(60, lowest=refilled - 0.001)
    assert (currents(state), reasons(state)[1]) == ((80, 0), Term.HYSTERESIS)
    assert hold(6, lowest=refilled).discharge_current.value > 0


def test_rule_6_an_outage_does_not_release_the_hysteresis():
    line = Timeline()
    line.hear(1.0, **cells_at(3.4, 3.6))
    assert currents(line.hear(100.0, **cells_at(3.4, 3.52))) == (0, 90)
    assert currents(line.hear(200.0, **cells_at(3.3))) == (80, 90)


def test_rule_6_an_outage_ends_the_hold():
    line = Timeline()
    line.hear(1.0, **cells_at(3.4, 3.55))
    assert currents(line.hear(4.0, **cells_at(3.4))) == (80, 90)


def test_rule_6_a_cut_short_of_zero_does_not_earn_another_leap():
    line, limits = Regulated(), []
    for pause in (0, 300, 286):
        line.run(pause)
        line.run(1, cell_voltage_min=2.9)
        limits.append(line.hold(6).discharge_current.value)
    assert limits == [90, pytest.approx(12, abs=0.1), 90]


def test_rule_6_a_start_inside_the_hysteresis_takes_the_curve():
    assert currents(Timeline().hear(1.0, **cells_at(3.4, 3.55))) == (pytest.approx(10), 90)


def test_rule_6_a_taper_holds_and_then_rises_slowly_to_its_curve():
    line = Regulated()
    line.run(10, charge_current_limit=None)
    assert charge(line.run(1, **cells_at(3.4, 3.55, charge_current_limit=None))) == pytest.approx(
        [10]
    )
    limits = charge(line.run(200, **cells_at(3.351, charge_current_limit=None)))
    assert limits[:5] == pytest.approx([10] * 5)
    # 45 s after the hold, 1/e of the gap is left.
    assert limits[49] == pytest.approx(100 - 90 / 2.71828, abs=0.01)
    assert limits[160] - limits[159] == pytest.approx(0.1)
    assert limits[-1] == 100


def test_rule_6_a_cell_back_in_mid_range_has_its_limit_after_the_hold_once_in_ten_minutes():
    line = Regulated()
    line.run(10)
    for pause, is_whole in ((0, True), (592, False), (0, True), (0, False)):
        line.run(pause)
        line.run(1, cell_voltage_min=2.8, cell_voltage_max=3.6)
        *_, held, after = line.run(6, cell_voltage_min=3.2, cell_voltage_max=3.35)
        assert currents(held) == (0, 0)
        assert currents(after) == ((20, 90) if is_whole else pytest.approx((2.2, 2.2), abs=0.01))


def test_rule_6_a_steady_cell_does_not_renew_the_hold():
    line = Regulated()
    line.run(10, **cells_at(3.4, 3.55))
    assert 11 < charge(line.run(1, **cells_at(3.4)))[0] < 13


def test_rule_6_time_alone_raises_no_taper():
    line = Timeline()
    for at in range(8):
        state = line.hear(at, cell_voltage_min=3.199 if at else 2.9)
    assert 10 < state.discharge_current.value < 20
    assert line.state(9.9) == state


def test_rule_5_a_hold_from_outside_zeroes_both_limits_and_charge_ramps_back():
    line = Regulated()
    line.hold(6)
    tracks, held = list(line.tracks.values()), [Term.DISCONNECT]
    line.memory = regulate(line.memory, tracks, line.settings, 0.0, line.now, held)
    assert currents(line.memory.state) == (0, 0)
    assert reasons(line.memory.state) == (Term.DISCONNECT, Term.DISCONNECT)
    assert currents(line.hold(1)) == (20, 90)
