"""Rule 8 for packs of different sizes."""

import pytest

from bridge.battery.alarms import Direction
from bridge.battery.charge import Stage
from bridge.control.settings import Charging
from tests.support.timeline import Regulated, cells_at, currents, own_pack

OWN = {"a": own_pack(50.0, 25.0), "b": own_pack(400.0, 200.0)}
UNSTATED = dict.fromkeys(("charge_current_limit", "discharge_current_limit"))


def stating(capacity, limit):
    return {"capacity_full": capacity, **dict.fromkeys(UNSTATED, limit)}


def test_the_configured_sizes_set_the_shares_whatever_the_bms_says_of_its_capacity():
    state = Regulated("ab", own=OWN).hold(9, **UNSTATED)
    assert currents(state) == (225, 225)
    assert state.charge_current.shares == pytest.approx({"a": 1 / 9, "b": 8 / 9})


def test_sizes_that_only_the_bms_reports_do_too():
    each = {"a": stating(50.0, 25.0), "b": stating(400.0, 200.0)}
    line = Regulated("ab", max_current=200.0)
    assert currents(line.hold(9, each)) == (225, 225)
    assert currents(
        line.hold(9, {pack: it | {"capacity_full": None} for pack, it in each.items()})
    ) == (225, 225)


@pytest.mark.parametrize(("limits", "bank"), [((10.0, 200.0), 90), ((25.0, 80.0), 90)])
def test_the_first_pack_to_reach_its_own_limit_binds(limits, bank):
    each = {pack: stating(None, limit) for pack, limit in zip("ab", limits, strict=True)}
    assert currents(Regulated("ab", own=OWN).hold(9, each, current=0.0)) == (bank, bank)


@pytest.mark.parametrize("capacity", [None, 50.0])
def test_a_pack_of_unknown_capacity_shares_by_its_configured_current(capacity):
    own = {"a": own_pack(current=25.0), "b": own_pack(current=200.0)}
    each = {"a": stating(capacity, None), "b": stating(None, None)}
    assert currents(Regulated("ab", own=own).hold(9, each)) == (225, 225)


def test_equal_packs_get_exactly_their_sum():
    assert currents(Regulated("abc").hold(9, capacity_full=98.7)) == (240, 270)


@pytest.mark.parametrize(
    ("small", "large", "limit"), [(25, 200, 225), (20, 80, 125), (15, 190, 215.8)]
)
def test_measured_shares_can_only_lower_it(small, large, limit):
    each = {"a": {"current": -float(small)}, "b": {"current": -float(large)}}
    state = Regulated("ab", own=OWN).hold(9, each, **UNSTATED)
    assert currents(state) == pytest.approx((225, limit), abs=0.1)


def test_a_pack_that_is_lost_takes_its_own_share_with_it():
    line = Regulated("ab", own=OWN)
    line.run(5, **UNSTATED)
    assert currents(line.hold(5, {"a": UNSTATED})) == (0, 25)


def test_the_nameplate_is_their_sum():
    plate = Regulated("ab", own=OWN).settings.nameplate
    assert (plate.capacity, plate.max_current(Direction.CHARGE)) == (450, 225)
    assert Regulated("abc", own=OWN).settings.nameplate.capacity is None


@pytest.mark.parametrize(("current", "stage"), [(5.6, Stage.FLOAT), (5.7, Stage.ABSORPTION)])
def test_each_pack_has_its_own_tail_current(current, stage):
    line = Regulated("ab", own=OWN, charging=Charging(tail_time=5.0))
    assert line.hold(9, **cells_at(3.45, current=current)).progress.stage is stage


@pytest.mark.parametrize(
    ("switches", "soc", "capacity"),
    [
        (("charge_switch", "discharge_switch"), 6, 100),
        (("charge_switch",), 53, 200),
        (("discharge_switch",), 53, 200),
    ],
)
def test_a_pack_with_both_switches_open_is_left_out_of_the_soc(switches, soc, capacity):
    full = {"soc": 100.0, "capacity_remaining": 100.0, **dict.fromkeys(switches, False)}
    measured = (
        Regulated("ab")
        .hold(1, {"a": {"soc": 6.0, "capacity_remaining": 6.0}, "b": full})
        .measurements
    )
    assert (measured["soc"], measured["capacity_full"]) == (soc, capacity)
    assert measured["capacity_remaining"] == soc * capacity / 100


def test_the_configured_capacities_weigh_the_soc_where_no_bms_reports_one():
    each = {"a": {"soc": 10.0}, "b": {"soc": 100.0}}
    assert Regulated("ab", own=OWN).hold(1, each, capacity_full=None).measurements["soc"] == 90


def test_a_rated_capacity_weighs_it_as_well():
    each = {
        "a": {"soc": 10.0, "capacity_design": 50.0},
        "b": {"soc": 100.0, "capacity_design": 400.0},
    }
    assert Regulated("ab").hold(1, each, capacity_full=None).measurements["soc"] == 90
