"""What is added to a decision last."""

import pytest

from bridge.battery.charge import Progress, Stage
from bridge.battery.limits import Term
from bridge.control.regulator import Memory
from bridge.control.settings import Charging, ChargingMode
from tests.control.lines import slow
from tests.support.timeline import Regulated, cells_at


def offset(volts, mode=ChargingMode.MANAGED, **options):
    return Regulated(charging=Charging(mode, tail_time=2.0, voltage_offset=volts), **options)


class TestVoltageOffset:
    @pytest.mark.parametrize(
        ("volts", "mode", "sent"),
        [
            (0.6, ChargingMode.MANAGED, (55.8, Term.CHEMISTRY)),
            (-0.6, ChargingMode.MANAGED, (54.6, Term.CHEMISTRY)),
            (0.6, ChargingMode.PASSTHROUGH, (56.6, Term.BMS)),
        ],
    )
    def test_is_added_to_cvl_once_and_to_nothing_else(self, volts, mode, sent):
        state = offset(volts, mode).hold(3)
        assert (state.charge_voltage.value, state.charge_voltage.reason) == sent
        assert (state.measurements["voltage"], state.discharge_voltage) == (52.5, 46.4)

    def test_the_stages_go_by_the_batterys_own_voltage(self):
        states = offset(0.6).run(3, **cells_at(3.421, current=2.0))
        assert [state.progress.stage for state in states] == ["absorption", "absorption", "float"]

    def test_float_has_it_too(self):
        line = offset(0.6, memory=Memory(Progress(Stage.FLOAT)))
        assert line.hold(1, **cells_at(3.32, soc=99.0)).charge_voltage.value == 54.2

    def test_rule_3_so_has_the_float_voltage_of_a_lost_bms_or_a_stalled_gateway(self):
        line = offset(-0.6)
        assert line.hold(1).at(100.0).charge_voltage.value == 53
        assert line.hold(5, each={}).charge_voltage.value == 53


def test_float_carries_the_offset_to_the_tenth_of_a_volt():
    assert offset(0.6).hold(1).float_voltage == 54.2


def test_with_a_slow_bms_a_pause_counts_as_two_thirds_of_stale_after():
    line = slow(Regulated(), stale_after=30.0)
    line.hear(0, **cells_at(3.45, current=20.0))
    assert line.hear(100, **cells_at(3.45, current=20.0)).progress.elapsed == 20
