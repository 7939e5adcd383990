import pytest

from bridge.battery.alarms import Direction
from bridge.battery.charge import Progress, SocCorrection, Stage
from bridge.battery.status import Link
from bridge.control.charging.soc.gauge import Gauge
from bridge.control.regulator import Memory
from bridge.control.views import pack_views
from tests.support.timeline import Regulated, Timeline, protection, warning


def views(line, now, started=0.0):
    return pack_views(list(line.tracks.values()), line.settings, started, now)


def test_a_pack_shows_its_last_values_and_its_own_alarms_only_while_they_are_fresh():
    line = Timeline(grace=5.0)
    line.tell(1.0, alarms=[warning("soc_low")], cell_temperatures=(18.0, 24.0), model="X")
    seen = [views(line, now)[0] for now in (3.9, 4.0, 9.0)]
    assert [(view.link, view.alarms) for view in seen] == [
        (Link.FRESH, {warning("soc_low")}),
        (Link.GRACE, {warning("bms_lost")}),
        (Link.LOST, {protection("bms_lost")}),
    ]
    for view in seen:
        assert [view.values[name] for name in ("model", "soc", "temperature_min")] == ["X", 60, 18]


def test_a_pack_without_a_whole_reading_shows_nothing_and_is_waited_for_from_the_first_that_has():
    line = Timeline("ab")
    assert [view.link for view in views(line, 6.0, started=4.0)] == [Link.WAITING] * 2
    line.tell(10.0)
    line.tell(10.0, "b", soc=None)
    waiting, lost = views(line, 12.9)[1], views(line, 13.0)[1]
    assert (waiting.link, waiting.values, waiting.alarms) == (Link.WAITING, {}, set())
    assert (lost.link, lost.values, lost.alarms) == (Link.LOST, {}, {protection("bms_lost")})


def test_the_nameplate_is_that_of_all_packs_under_the_banks_own_maximum():
    plate = Timeline("ab", bank={Direction.CHARGE: 150.0}).settings.nameplate
    assert [plate.packs, *map(plate.max_current, Direction.BOTH)] == [2, 150, 200]


@pytest.mark.parametrize(("stage", "full"), [(Stage.BULK, 99), (Stage.FLOAT, 100)])
def test_each_pack_shows_its_corrected_soc_and_100_only_once_the_charge_has_ended(stage, full):
    memory = Memory(Progress(stage), gauges={"a": Gauge(SocCorrection(90.0, 78.0))})
    line = Regulated("ab", memory=memory)
    line.run(1, {"a": {"soc": 90.0}, "b": {"soc": 100.0}}, capacity_remaining=95.0)
    shown = pack_views(list(line.tracks.values()), line.settings, 0.0, 1.0, line.memory)
    assert [(it.values["soc"], it.values["capacity_remaining"]) for it in shown] == [
        (78, 78),
        (full, 95),
    ]
