"""Rule 13: a configuration that does not fit the battery is named as that, and does not charge."""

from dataclasses import replace

import pytest

from bridge.battery.limits import Term
from bridge.battery.reading import PackReading
from bridge.control.belief.track import faults_in
from bridge.control.settings import Charging, ChargingMode, OnPackLost
from tests.support.timeline import (
    HEALTHY,
    Regulated,
    Timeline,
    causes,
    cells_at,
    currents,
    protection,
    reasons,
    running,
    warning,
)

MISMATCH = warning("configuration_mismatch")


def found(configured="lfp", cells=16, stated=None, alarms=(), **told):
    """What one look at the pack says of the configuration."""
    settings = Timeline(chemistry=configured).settings
    settings = replace(settings, rating=replace(settings.rating, cells=cells))
    values = {name: it for name, it in (HEALTHY | told).items() if it is not None}
    reading = PackReading("live", 0.0, values, frozenset(alarms), chemistry=stated)
    return " ".join(
        it.message for it in faults_in("a", [reading], settings) if it.alarm == MISMATCH
    )


def resting(cell, soc, asks=None, **more):
    return cells_at(cell, soc=soc, charge_voltage_limit=asks and 16 * asks, **more)


class TestTheChemistry:
    @pytest.mark.parametrize("charging", [*map(Charging, ChargingMode)], ids=list(ChargingMode))
    @pytest.mark.parametrize("asks", [56.0, 58.4])
    def test_a_wrong_one_stops_charging_below_what_the_bms_asks_for(self, asks, charging):
        line = Regulated(chemistry="nmc", charging=charging)
        for state in line.run(10, charge_voltage_limit=asks):
            assert (currents(state)[0], reasons(state)[0]) == (0, Term.CONFIGURATION)
            assert (state.charge_voltage.value, state.alarms) == (53.6, {MISMATCH})
            assert currents(state)[1] > 50
        assert causes(state)[0] == "a, chemistry"
        assert line.hold(1, charge_voltage_limit=52.0).charge_voltage.value == 52

    def test_the_message_has_the_evidence_and_the_remedy(self):
        assert found("nmc") == (
            "The chemistry looks like LFP and the configuration says NMC: the BMS asks for 3.50 V "
            "a cell. Check the cells' data sheet, and correct `pack.chemistry` or the BMS's own "
            "settings."
        )

    @pytest.mark.parametrize(
        ("configured", "told", "looks", "evidence"),
        [
            ("nmc", {"stated": "lfp"}, "LFP", "is set to LFP"),
            ("lfp", {"stated": "nmc"}, "NMC", "is set to NMC"),
            ("nmc", {"stated": "nmc"}, "LFP", "asks for 3.50 V"),
            ("nmc", resting(3.2, 10.0, cell_high_trip=3.65), "LFP", "trips at 3.65 V"),
            ("nmc", resting(3.2, 10.0, pack_high_trip=58.4), "LFP", "trips at 3.65 V"),
            ("nmc", resting(3.7, 100.0, 3.85), "LFP", "asks for 3.85 V"),
            ("nmc", resting(3.2, 10.0, 3.31), "LFP", "asks for 3.31 V"),
            ("nmc", resting(3.45, 40.0), "LFP", "3.45 to 3.45 V at 40 %"),
            ("nmc", resting(3.6, 80.0, current=-20.0), "LFP", "at 80 %"),
            ("nmc", resting(3.45, 80.0, 4.15), "LFP", "at 80 %"),
            ("nmc", resting(3.33, 95.0, stated="nmc"), "LFP", "at 95 %"),
            ("nmc", resting(2.3, 50.0), "LTO", "at 50 %"),
            ("lfp", resting(2.3, 50.0), "LTO", "at 50 %"),
            ("lfp", resting(2.3, 5.0, 2.7), "LTO", "asks for 2.70 V"),
            ("lfp", resting(3.61, 80.0), "NMC", "at 80 %"),
            ("lfp", resting(3.76, 100.0), "NMC", "at 100 %"),
            ("lfp", resting(3.49, 10.0, 4.15, current=1.0), "NMC", "asks for 4.15 V"),
            ("lto", {"discharge_voltage_limit": 44.8}, "LFP", "asks for 3.50 V"),
            ("lto", resting(3.3, 50.0), "LFP", "at 50 %"),
            ("lto", resting(3.9, 50.0), "NMC", "at 50 %"),
        ],
    )
    def test_all_that_the_bms_tells_is_used(self, configured, told, looks, evidence):
        message = found(configured, **told)
        assert f"looks like {looks} and the configuration says {configured.upper()}" in message
        assert evidence in message

    @pytest.mark.parametrize(
        ("configured", "told"),
        [
            ("lfp", {"stated": "lfp"}),
            ("lfp", resting(3.45, 60.0, 4.2)),
            ("lfp", resting(3.3, 60.0, 2.5)),
            ("lfp", resting(3.3, 60.0, cell_high_trip=3650.0)),
            ("lfp", resting(3.6, 80.0)),
            ("lfp", resting(3.75, 81.0)),
            ("lfp", resting(3.2, 100.0)),
            ("lfp", resting(2.4, 39.0)),
            ("lfp", resting(2.4, 50.0, 3.5)),
            ("lfp", resting(2.4, 50.0, stated="lfp")),
            ("lfp", resting(2.4, 50.0, alarms=[protection("cell_voltage_low")])),
            ("lfp", resting(3.3, 60.0) | {"cell_voltage_max": 3.9}),
            ("lfp", resting(3.3, 60.0) | {"cell_voltage_min": 2.2}),
            ("nmc", resting(3.3, 39.0)),
            ("nmc", resting(3.46, 79.0)),
            ("nmc", resting(3.4, 50.0, current=-21.0)),
            ("nmc", resting(3.46, 100.0, 4.15)),
            ("nmc", resting(3.3, 79.0, 4.15)),
            ("lfp", resting(2.78, 45.0)),
            ("lfp", resting(3.47, 60.0, 4.2)),
            ("lfp", resting(3.6, 60.0, 4.2, current=1.1)),
            ("lfp", resting(3.7, 60.0, 3.5)),
            ("nmc", resting(3.7, 50.0, 3.7)),
            ("nmc", resting(3.3, 50.0, 3.5, cell_high_trip=4.25)),
            ("nmc", resting(3.3, None)),
            ("lto", resting(2.7, 50.0)),
        ],
    )
    def test_a_battery_that_may_fit_is_not_suspected(self, configured, told):
        assert found(configured, **told) == ""

    @pytest.mark.parametrize(
        ("later", "is_cleared"),
        [
            (resting(3.55, 60.0), False),
            (resting(3.2, 6.0), False),
            (resting(3.3, 60.0) | {"cell_voltage_max": 3.9}, False),
            (resting(3.75, 100.0), False),
            (resting(3.76, 100.0), True),
            (resting(3.61, 60.0), True),
            (resting(3.3, 60.0, 4.15), True),
            (resting(3.2, 5.0), True),
            (resting(3.2, 60.0, alarms=[warning("soc_low")]), True),
        ],
    )
    def test_a_suspicion_from_the_cells_needs_better_evidence_to_end(self, later, is_cleared):
        line = Regulated(chemistry="nmc")
        line.run(1, **resting(3.3, 60.0))
        assert (MISMATCH not in line.hold(9, **later).alarms) is is_cleared

    @pytest.mark.parametrize("proof", [resting(3.7, 55.0), resting(3.6, 50.0, 4.15)])
    def test_a_battery_that_has_fitted_is_not_suspected_when_it_runs_empty(self, proof):
        line = Regulated(chemistry="nmc")
        line.run(1, **proof)
        assert not line.hold(9, **resting(3.3, 50.0, 3.65)).alarms

    def test_cells_of_a_higher_chemistry_are_not_emptied_by_the_configured_curve(self):
        line = Timeline(chemistry="lto")
        for at, cell, limit in ((0.0, 3.3, 90), (1.0, 2.9, 10)):
            state = line.take(PackReading("live", at, HEALTHY | cells_at(cell), chemistry="lfp"))
            assert (currents(state), state.discharge_voltage) == (pytest.approx((0, limit)), 46.4)

    def test_a_low_request_that_empties_nothing_is_passed_on(self):
        state = Timeline().hear(0.0, **cells_at(3.1, charge_voltage_limit=49.6))
        assert (currents(state)[0], state.charge_voltage.value) == (0, 49.6)


class TestTheCellCount:
    @pytest.mark.parametrize("configured", [4, 8, 15, 17, 32, 200])
    @pytest.mark.parametrize("told", [{}, {"cell_count": 16.0}], ids=str)
    def test_is_told_by_the_bms_or_by_its_voltages(self, configured, told):
        message = found(cells=configured, **told)
        assert message.startswith(f"The BMS has 16 cells and the configuration says {configured}")
        assert "`pack.cells`" in message

    def test_cells_that_are_not_there_are_no_dead_cells(self):
        told = {"cell_voltage_min": 0.0, "cell_count": 18.0}
        assert "has 16 cells" in found(cells=18, cell_voltages=(3.28,) * 16 + (0.0, 0.0), **told)
        assert not found(cells=18, cell_voltages=(0.0,) + (3.28,) * 16 + (0.0,), **told)

    def test_a_long_string_is_named_roughly(self):
        assert "has 216 cells" in found(cells=200, voltage=216 * 3.28)

    @pytest.mark.parametrize(
        "told",
        [
            {"voltage": 47.6},
            {"voltage": 0.0},
            {"voltage": 1e12},
            {"voltage": 30.0, "cell_voltage_min": 2.5},
            {"cell_voltage_max": 7.0},
            {"voltage": 26.24, "cell_voltages": (3.28,) * 16},
            {"cell_count": 0.0},
            {"cell_count": 65535.0},
        ],
        ids=str,
    )
    def test_nonsense_names_no_count(self, told):
        assert found(**told) == ""

    def test_voltages_that_have_fitted_once_show_a_fault_of_the_measuring(self):
        assert running().hold(2, voltage=49.2).alarms == {warning("measurement_fault")}

    @pytest.mark.parametrize("policy", [OnPackLost.STOP_CHARGING, OnPackLost.CONTINUE])
    def test_one_such_pack_stops_the_charge_of_the_bank(self, policy):
        state = Regulated("ab", on_pack_lost=policy).hold(9, {"a": {}, "b": {"voltage": 49.2}})
        assert (currents(state), causes(state)[0]) == ((0, 90), "b, cell count")
        assert state.alarms == {MISMATCH, warning("measurement_fault")}
