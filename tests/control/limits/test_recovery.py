"""Rule 14: the small charges that get a pack out of a stop."""

import pytest

from bridge.battery.limits import Term
from bridge.control.settings import Charging, ChargingMode, OnPackLost
from tests.support.timeline import (
    Timeline,
    causes,
    cells_at,
    currents,
    own_pack,
    protection,
    reasons,
    running,
    warning,
)

EMPTY = [protection("cell_voltage_low")]
UNBALANCED = [protection("cell_imbalance")]


class TestAnEmptyPack:
    @pytest.mark.parametrize("charging", [*map(Charging, ChargingMode)], ids=list(ChargingMode))
    @pytest.mark.parametrize(
        ("cell", "charge"), [(1.5, 0), (1.99, 0), (2.0, 5), (2.49, 5), (2.5, 80)]
    )
    def test_gets_a_twentieth_of_its_capacity_unless_it_is_ruined(self, cell, charge, charging):
        state = running(charging=charging).hold(9, cell_voltage_min=cell, alarms=EMPTY)
        assert currents(state) == (charge, 0)
        assert reasons(state)[0] is {0: Term.CELL_FAULT, 5: Term.RECOVERY, 80: Term.BMS}[charge]

    @pytest.mark.parametrize(
        ("chemistry", "usual", "ruined"), [("nmc", 3.6, 2.5), ("lto", 2.3, 1.2)]
    )
    def test_each_chemistry_has_its_own_ruin(self, chemistry, usual, ruined):
        for cell, charge in ((ruined - 0.01, 0), (ruined, 5)):
            told = cells_at(usual, charge_voltage_limit=None) | {"cell_voltage_min": cell}
            assert currents(Timeline(chemistry=chemistry).hear(0.0, **told)) == (charge, 0)

    def test_limits_the_whole_bank_while_it_conducts(self):
        line = running("ab")
        empty = {"cell_voltage_min": 2.4, "capacity_full": 40.0, "discharge_switch": False}
        state = line.hold(1, {"a": {}, "b": empty})
        assert (currents(state), causes(state)[0]) == ((2, 90), "b, the lowest cell")
        assert currents(line.hold(9, {"a": {}, "b": empty | {"charge_switch": False}})) == (80, 90)

    @pytest.mark.parametrize(
        ("reported", "own", "charge"),
        [
            ({}, own_pack(60.0), 3),
            ({}, own_pack(300.0), 5),
            ({"capacity_full": None, "capacity_design": 200.0}, own_pack(), 10),
            ({"capacity_full": None}, own_pack(current=40.0), 2),
        ],
    )
    def test_the_smaller_capacity_counts(self, reported, own, charge):
        state = Timeline(own={"a": own}).hear(0.0, cell_voltage_min=2.4, **reported)
        assert currents(state)[0] == charge

    def test_is_guarded_like_any_other(self):
        for news in ({"cell_voltage_max": 3.6}, {"temperature_min": 0.0}):
            assert currents(Timeline().hear(0.0, cell_voltage_min=2.4, **news)) == (0, 0)


class TestAnUnbalancedPack:
    @pytest.mark.parametrize(
        ("lowest", "highest", "charge"),
        [
            (2.67, 3.25, 5),
            (2.9, 3.35, 5),
            (2.9, 3.4, 2.5),
            (2.9, 3.45, 0),
            (3.27, 3.29, 0),
            (1.9, 3.3, 0),
        ],
    )
    def test_is_charged_as_far_as_its_highest_cell_allows(self, lowest, highest, charge):
        cells = {"cell_voltage_min": lowest, "cell_voltage_max": highest}
        state = Timeline().hear(0.0, alarms=UNBALANCED, **cells)
        assert currents(state) == pytest.approx((charge, 0))
        assert (warning if charge else protection)("cell_imbalance") in state.alarms

    def test_only_that_protection_is_set_aside(self):
        for other, charge in (("cell_voltage_low", 5), ("charge_current_high", 0)):
            alarms = [*UNBALANCED, protection(other)]
            assert currents(Timeline().hear(0.0, alarms=alarms, cell_voltage_min=2.67))[0] == charge


class TestAPackThatMayBeAsleep:
    """Pack `b` is last heard at 0 s, and is lost at 3 s."""

    @staticmethod
    def line(policy="stop_charging", packs="ab", **last_word):
        line = Timeline(packs, on_pack_lost=OnPackLost(policy))
        word = cells_at(2.7, discharge_switch=False, alarms=EMPTY, soc=0.0)
        for pack in packs:
            line.tell(0.0, pack, **word | last_word if pack == "b" else {})
        return line

    @pytest.mark.parametrize(("policy", "discharge"), [("stop_charging", 90), ("stop", 0)])
    def test_is_offered_a_small_charge_for_a_minute_every_half_hour(self, policy, discharge):
        line = self.line(policy)
        moments = (7.9, 8.0, 67.9, 68.0, 1807.9, 1808.0, 1867.9, 1868.0)
        states = [line.hear(at) for at in moments]
        assert [currents(state) for state in states] == [(it, discharge) for it in (0, 5, 5, 0) * 2]
        offer = states[1]
        assert (reasons(offer)[0], causes(offer)[0]) == (Term.WAKE, "b")
        assert (offer.alarms, offer.charge_voltage.value) == ({warning("bms_lost")}, 53.6)
        leases = [state.valid_until for state in states[::2]]
        assert leases == pytest.approx([8.1, 68.1, 1808.1, 1868.1])

    @pytest.mark.parametrize(
        ("last_word", "first", "later"),
        [
            ({"discharge_switch": True}, 0, 0),
            ({"discharge_switch": None}, 0, 0),
            ({"cell_voltage_min": 1.9}, 0, 0),
            ({"cell_voltage_max": 3.45}, 0, 0),
            ({"temperature_max": 55.0}, 0, 0),
            ({"alarms": [protection("short_circuit")]}, 0, 0),
            ({"charge_current_limit": 0.0}, 0, 0),
            ({"charge_current_limit": 2.0}, 2, 2),
            ({"charge_current_limit": None, "capacity_full": 60.0}, 3, 3),
            ({"charge_current_limit": 0.0, "charge_switch": False}, 5, 5),
            ({"alarms": UNBALANCED}, 5, 5),
            ({"temperature_min": 0.0, "charge_current_limit": 0.0}, 0, 5),
            ({"alarms": [protection("charge_temperature_low")]}, 0, 5),
        ],
        ids=str,
    )
    def test_as_far_as_its_last_word_allows(self, last_word, first, later):
        line = self.line(**last_word)
        assert [currents(line.hear(at))[0] for at in (10.0, 1810.0)] == [first, later]

    @pytest.mark.parametrize("mode", ChargingMode)
    @pytest.mark.parametrize("temperature", [0.0, None])
    def test_only_while_a_live_pack_shows_a_safe_temperature(self, temperature, mode):
        line = Timeline("ab", charging=Charging(mode))
        line.tell(0.0, "b", discharge_switch=False)
        state = line.hear(10.0, temperature_min=temperature, temperature_max=temperature)
        assert (currents(state)[0], reasons(state)[0]) == (0, Term.STALE)

    def test_not_alone_and_not_beside_another_silent_pack(self):
        assert currents(self.line(packs="b").state(10.0)) == (0, 0)
        assert currents(self.line(packs="abc").hear(10.0))[0] == 0

    def test_the_live_packs_limits_hold(self):
        assert currents(self.line().hear(10.0, charge_current_limit=1.0))[0] == 1


@pytest.mark.parametrize(
    ("lowest", "highest", "charges"), [(3.25, 3.28, True), (3.25, 3.279, False), (3.2, 3.45, False)]
)
def test_an_imbalance_is_set_aside_from_30_mv_and_below_the_charge_voltage(
    lowest, highest, charges
):
    state = Timeline().hear(0, alarms=UNBALANCED, **cells_at(lowest, highest))
    assert (Term.ALARM not in state.charge_current.terms) is charges


def test_an_imbalance_only_warns_under_the_smallest_charge():
    state = Timeline().hear(0, alarms=UNBALANCED, **cells_at(3.2, 3.44))
    assert (currents(state)[0], state.alarms) == (pytest.approx(0.5), {warning("cell_imbalance")})


def asleep_since(at):
    line = Timeline("ab", own={"b": own_pack(40.0)})
    line.tell(at, "b", discharge_switch=False, current=0.0, capacity_full=None)
    return line


def test_a_sleeping_pack_is_offered_a_share_of_its_own_capacity_at_float():
    state = asleep_since(0).hear(9, "a")
    assert (currents(state)[0], state.charge_voltage.reason) == (2, Term.FLOAT)


def test_no_offer_rests_on_a_temperature_whose_lifetime_is_over():
    line = asleep_since(0)
    line.tell(6, "a")
    state = line.hear(9, "a", temperature_min=None, temperature_max=None)
    assert Term.WAKE not in state.charge_current.terms


def test_an_offer_ends_on_time_however_long_the_gateway_has_run():
    assert asleep_since(10_000).hear(10_067, "a").valid_until == pytest.approx(10_068.1)
