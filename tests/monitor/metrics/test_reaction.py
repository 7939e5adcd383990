import pytest
from prometheus_client import CollectorRegistry

from bridge.battery.reaction import ReactionTimer, is_cut
from bridge.battery.status import Snapshot, TargetStatus
from bridge.mapping.can.profile import CanProfile
from bridge.mapping.catalog import built_in_profiles, load_profile
from bridge.monitor.metrics.collector import GatewayCollector
from tests.support.timeline import Timeline


@pytest.mark.parametrize("limit", ["charge_current_limit", "discharge_current_limit"])
@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [(50, 49, True), (0.5, 0, True), (50, 49.5, False), (0, 0, False), (20, 50, False)],
)
def test_a_cut_is_a_fall_by_an_ampere_or_to_zero(limit, old, new, expected):
    before, after = (Timeline().hear(1.0, **{limit: value}) for value in (old, new))
    assert is_cut(before, after) is expected


def test_cuts_that_go_out_together_count_once_from_the_oldest():
    timer = ReactionTimer()
    timer.start(10.0)
    timer.start(10.75)
    timer.stop(11.0)
    timer.stop(12.0)
    timer.start(20.0)
    timer.stop(50.0)
    target = TargetStatus("t", True, {}, reactions=timer.times)
    registry = CollectorRegistry()
    registry.register(GatewayCollector(lambda: Snapshot(None, (), (target,), {})))

    def sample(suffix, **labels):
        name = f"bms_bridge_reaction_seconds_{suffix}"
        return registry.get_sample_value(name, {"target": "t", **labels})

    assert [sample("bucket", le=le) for le in ("0.5", "1.0", "10.0", "+Inf")] == [0, 1, 1, 2]
    assert (sample("count"), sample("sum")) == (2, 31)


def test_every_can_protocol_has_a_frame_that_stops_the_timer():
    profiles = map(load_profile, built_in_profiles("inverter"))
    carriers = {
        profile.name: [it.identifier for it in profile.frames.values() if it.carries_current_limit]
        for profile in profiles
        if isinstance(profile, CanProfile)
    }
    assert all(carriers.values())
    assert carriers["pylontech-lv"] == [0x351]
