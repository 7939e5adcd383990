"""The evidence for a cell count and a chemistry, at the edges of what proves anything."""

import pytest

from bridge.battery.chemistry import CHEMISTRIES
from bridge.control.belief.fit.cell_count import CellCount, cell_count_after
from bridge.control.belief.fit.chemistry import ChemistryFit, chemistry_fit_after
from tests.support.timeline import Timeline, cells_at

CONFIRMED = CellCount(None, is_confirmed=True)


def pack(voltage, lowest, highest, **more):
    return {"voltage": voltage, "cell_voltage_min": lowest, "cell_voltage_max": highest, **more}


def counted(said, before=None):
    return cell_count_after(before or CellCount(), said, 16, is_contradictory=True)


class TestTheCellCount:
    @pytest.mark.parametrize(
        ("said", "count"),
        [
            (pack(49.5, 3.3, 3.3), 15),
            (pack(3.3, 3.3, 3.3), 1),
            (pack(3300.0, 3.3, 3.3), 1000),
            (pack(15.0, 1.0, 1.0), 15),
            (pack(75.0, 5.0, 5.0), 15),
            (pack(333.0, 3.3, 3.33), 100),
            # Anything from 13 to 17 cells would fit.
            (pack(46.0, 2.7, 3.6), None),
            (pack(None, 3.3, 3.3), None),
            (pack(49.5, 0.0, 3.3, cell_voltages=(3.3,) * 15 + (0.0,)), 15),
            # A cell at 0 V in the midst of the others is a dead one.
            (pack(49.5, 0.0, 3.3, cell_voltages=(0.0,) + (3.3,) * 15), None),
            (pack(49.5, 0.0, 3.3, cell_voltages=(0.0,) * 16), None),
            (pack(49.5, 0.0, 3.3), None),
            (pack(49.5, 0.5, 3.3, cell_voltages=(3.3,) * 15), None),
            ({"cell_count": 1}, 1),
            ({"cell_count": 1000}, 1000),
        ],
    )
    def test_is_named_only_where_it_is_plain(self, said, count):
        assert counted(said).other == count

    def test_once_it_has_fitted_only_the_bms_can_refute_it(self):
        assert counted(pack(52.8, 3.3, 3.3)) == CONFIRMED
        assert counted(pack(49.5, 3.3, 3.3), CONFIRMED) == CONFIRMED
        assert counted({"cell_count": 15}, CONFIRMED) == CellCount(15, is_confirmed=True)


def fit(*history, configured="nmc"):
    """Each step is what the BMS has said so far. `stated` is the chemistry in its last reply."""
    rating, after = Timeline(chemistry=configured).settings.rating, ChemistryFit()
    for said in history:
        after = chemistry_fit_after(after, said, said.get("stated"), rating, is_empty=False)
    return after


def seems(*history, **options):
    mismatch = fit(*history, **options).mismatch
    return mismatch and mismatch.chemistry.name


class TestTheChemistry:
    @pytest.mark.parametrize("stated", ["lfp", "nmc"])
    def test_that_the_bms_states_is_remembered(self, stated):
        assert fit({"stated": stated}, {}, {}).stated is CHEMISTRIES[stated]

    def test_shows_in_the_trip_voltage_of_the_whole_pack(self):
        assert fit(cells_at(3.3, pack_high_trip=58.4)).mismatch.evidence == (
            "the BMS trips at 3.65 V a cell"
        )

    def test_is_not_judged_by_settings_before_a_cell_is_seen(self):
        assert seems({"cell_high_trip": 3.65}) is None

    @pytest.mark.parametrize(("trip", "found"), [(3.29, None), (3.31, "LFP"), (3.85, "LFP")])
    def test_has_a_range_of_settings(self, trip, found):
        assert seems(cells_at(3.25, cell_high_trip=trip)) == found

    def test_thresholds_that_have_fitted_outweigh_a_low_request(self):
        right, low = cells_at(3.5, cell_high_trip=4.2), cells_at(3.5, charge_voltage_limit=56.0)
        assert (seems(low), seems(right, low, low)) == ("LFP", None)

    def test_cells_that_have_been_too_high_for_another_are_not_taken_for_it_later(self):
        high, low = cells_at(3.9, soc=70.0), cells_at(3.3, soc=60.0)
        assert (seems(low), seems(high, low, low)) == ("LFP", None)

    @pytest.mark.parametrize(("soc", "found"), [(20.0, "LFP"), (5.1, "LFP"), (5.0, None)])
    def test_a_verdict_by_the_cells_stands_until_the_battery_is_empty(self, soc, found):
        assert seems(cells_at(3.3, soc=60.0), cells_at(3.2, soc=soc)) == found

    @pytest.mark.parametrize(("current", "found"), [(-20.0, "LFP"), (-20.1, None)])
    def test_cells_under_load_prove_nothing(self, current, found):
        assert seems(cells_at(3.3, soc=60.0, current=current)) == found

    @pytest.mark.parametrize(("lowest", "found"), [(2.9, "LFP"), (2.89, None)])
    def test_the_cells_must_suit_the_other_chemistry(self, lowest, found):
        assert seems(cells_at(lowest, 3.3, soc=60.0)) == found


def test_a_long_string_that_fits_two_counts_has_the_lower():
    said = pack(333.0, 3.3, 3.33)
    assert cell_count_after(CellCount(), said, 100, is_contradictory=False) == CONFIRMED
