"""Ways in which other gateways have failed their users. docs/evidence.md lists them."""

import struct
from itertools import pairwise

from bridge.battery.charge import Stage
from bridge.battery.limits import Term
from bridge.battery.reading import PackReading
from bridge.control.decision import stopped
from bridge.control.settings import Charging
from tests.support.timeline import (
    HEALTHY,
    Regulated,
    cells_at,
    currents,
    protection,
    running,
    warning,
)


def test_failure_1_the_last_good_values_are_not_sent_for_ever():
    line = running()
    measured = line.memory.state.measurements
    state = line.hold(3, each={})
    assert (currents(state), state.alarms) == ((0, 0), {protection("bms_lost")})
    assert state.measurements == measured


def test_failure_2_no_start_up_placeholder_reaches_the_inverter():
    line = Regulated("abc", blocks=("live", "flags"))
    assert line.hold(5) is None
    for pack in "ab":
        assert line.take(PackReading("flags", 5.1, {}), pack) is None
    state = line.state(6.6)
    assert (state.measurements["soc"], currents(state)) == (60, (0, 180))
    assert 0 < currents(line.take(PackReading("flags", 6.7, {}), "c"))[0] < 0.2 * 240


def test_failure_3_the_normal_path_does_not_overwrite_the_fail_safe():
    line = running()
    assert {currents(state) for state in line.run(100, each={})[2:]} == {(0, 0)}
    assert currents(line.take(PackReading("identity", 111.0, {"model": "X"}))) == (0, 0)


def test_failure_4_zero_limits_are_sent_because_silence_does_not_stop_an_inverter():
    line = running()
    assert currents(stopped(line.memory.state, line.settings)) == (0, 0)
    assert currents(line.memory.state.at(1e6)) == (0, 0)


def test_failure_5_an_impossible_sample_is_not_believed_and_a_dangerous_one_is():
    line = running()
    before = line.memory.state
    after = line.hear(10.25, cell_voltage_max=7.0)
    assert (after.outputs(), after.alarms) == (before.outputs(), set())
    assert (line.tracks["a"].rejected_readings, after.valid_until) == (1, before.valid_until)
    assert currents(line.hear(10.5, cell_voltage_max=3.9)) == (0, 90)


def test_failure_6_a_passing_soc_of_0_does_not_start_charging_from_the_grid():
    line = Regulated()
    assert [line.hold(1, soc=soc).measurements["soc"] for soc in (40.0, 0.0, 40.0)] == [40] * 3
    state = line.hold(1, soc=40.0, cell_voltage_min=2.7)
    assert (state.measurements["soc"], state.discharge_current.value) == (40, 0)
    assert line.hold(3, soc=0.0).measurements["soc"] == 0


def test_failure_7_a_shifted_layout_does_not_decode_without_complaint():
    cells = {name: HEALTHY[name] for name in ("cell_voltage_min", "cell_voltage_max")}
    names = [name for name in HEALTHY if name not in cells]
    shifted = {
        name: HEALTHY[other] for name, other in zip(names, names[2:] + names[:2], strict=True)
    }
    line = Regulated()
    assert line.take(PackReading("live", 1.0, cells | shifted)) is None
    assert "profile" in line.tracks["a"].doubt(line.settings)


def test_failure_8_frost_is_not_taken_for_heat():
    (signed,), (unsigned,) = (struct.unpack(code, b"\xff\xf1") for code in (">h", ">H"))
    state = running().hold(1, temperature_min=signed / 10, temperature_max=signed / 10)
    assert (currents(state), state.charge_current.reason) == ((0, 90), Term.TEMPERATURE)
    # A profile that has the encoding wrong must not charge either.
    state = running().hold(3, temperature_min=unsigned / 10, temperature_max=unsigned / 10)
    assert (currents(state), state.alarms) == ((0, 90), {warning("temperature_sensor_fault")})


def test_failure_9_a_current_of_the_wrong_sign_is_noticed():
    line = Regulated()
    states = [line.hold(1, current=-20.0, soc=60 + tenth / 10) for tenth in range(31)]
    assert states[-1].alarms == {warning("current_sign_fault")}


def test_failure_21_the_share_of_a_pack_that_drops_out_leaves_the_sum():
    state = running("ab").hold(1, {"a": {}, "b": {"charge_switch": False}})
    assert currents(state) == (80, 180)
    assert currents(running("ab").hold(3, {"a": {}})) == (0, 90)


def test_failure_22_one_pack_stops_the_whole_bank_only_while_it_conducts():
    tripped = {"charge_current_limit": 0.0, "alarms": [protection("cell_voltage_high")]}
    state = running("ab").hold(1, {"a": {}, "b": tripped | {"charge_switch": False}})
    assert currents(state) == (80, 180)
    assert state.alarms == {warning("cell_voltage_high"), warning("pack_isolated")}
    for switch in (True, None):
        state = running("ab").hold(4, {"a": {}, "b": tripped | {"charge_switch": switch}})
        assert (currents(state), state.alarms) == ((0, 180), {protection("cell_voltage_high")})


def test_failure_23_soc_is_not_a_plain_mean_over_unequal_packs():
    each = {"a": {"capacity_full": 300.0}, "b": {"soc": 20.0}}
    assert Regulated("ab").hold(1, each).measurements["soc"] == 50


def test_failure_25_cvl_0_is_never_used_to_mean_stop():
    line = running("ab")
    barred = {"charge_switch": False, "discharge_switch": False, "charge_voltage_limit": 0.0}
    state = line.hold(5, alarms=[protection("short_circuit")], **barred)
    assert (currents(state), state.charge_voltage.value) == ((0, 0), 53.6)
    state = line.hold(5)
    assert (currents(state), state.charge_voltage.value) == ((160, 180), 55.2)


def test_failure_26_the_way_to_float_is_no_step():
    line = Regulated(charging=Charging(tail_time=5.0))
    states = line.run(60, **cells_at(55.1 / 16, current=1.0))
    limits = [state.charge_voltage.value for state in states]
    assert states[-1].progress.stage is Stage.FLOAT
    assert limits[-1] < limits[0] == 55.2
    assert max(before - after for before, after in pairwise(limits)) < 0.001


def test_failure_27_ccl_does_not_oscillate_near_full():
    """A cell of 2 mΩ and an inverter 10 s late, which swing for ever on the bare curve."""
    line, limits = Regulated(), [0.0] * 10
    for _ in range(600):
        current = limits[-10]
        state = line.hold(1, **cells_at(3.35, 3.42 + 0.002 * current, current=current))
        limits.append(state.charge_current.value)
    assert 40 < min(limits[200:]) <= max(limits[200:]) < min(limits[200:]) + 2


def test_failure_28_an_inverter_that_does_not_obey_ccl_gets_an_alarm_and_a_lower_cvl():
    states = Regulated().run(60, **cells_at(3.4, 3.6, current=0.5))
    assert (currents(states[-1])[0], states[10].alarms) == (0, set())
    assert states[-1].alarms == {warning("charge_limit_ignored")}
    assert states[-1].charge_voltage.value < states[-1].measurements["voltage"] - 0.2
