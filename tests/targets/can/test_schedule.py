import pytest

from bridge.mapping.catalog import load_profile
from bridge.targets.board import StateBoard
from bridge.targets.can.schedule import FrameSchedule
from tests.support.timeline import Timeline, protection

PROFILE = load_profile("pylontech-lv")
ALL = [0x351, 0x355, 0x356, 0x359, 0x35C, 0x35E]
HEALTHY = Timeline().hear(0.0)


def sent(schedule, state, now):
    identifiers = []
    while taken := schedule.take(state, now):
        identifiers.append(taken[0].message.frame_id)
    return identifiers


def run_until(schedule, end, now=0.0):
    log = []
    while now < end:
        log += ((identifier, now) for identifier in sent(schedule, HEALTHY, now))
        now = schedule.wake_at
    return log


@pytest.fixture
def schedule():
    """Half-way through its first period."""
    schedule = FrameSchedule(PROFILE)
    run_until(schedule, 0.5)
    return schedule


def test_six_frames_a_second_20_ms_apart_without_drift():
    log = run_until(FrameSchedule(PROFILE), 99.5)
    assert [identifier for identifier, _ in log] == ALL * 100
    times = [second + 0.02 * place for second in range(100) for place in range(6)]
    assert [now for _, now in log] == pytest.approx(times)


@pytest.mark.parametrize(
    ("changes", "identifiers"),
    [
        ({"charge_current_limit": 30.0}, [0x351]),
        ({"charge_voltage_limit": 54.0}, [0x351]),
        ({"discharge_voltage_limit": 48.0}, [0x351]),
        ({"discharge_switch": False}, [0x351, 0x35C]),
        ({"alarms": [protection("short_circuit")]}, [0x351, 0x359, 0x35C]),
    ],
)
def test_rule_6_a_cut_goes_out_at_once_and_leaves_the_period_alone(schedule, changes, identifiers):
    assert sent(schedule, Timeline().hear(0.5, **changes), 0.5) == identifiers
    assert schedule.wake_at == 1.0


@pytest.mark.parametrize("changes", [{"charge_current_limit": 95.0}, {"soc": 10.0}])
def test_anything_else_waits_for_the_period(schedule, changes):
    assert sent(schedule, Timeline().hear(0.5, **changes), 0.5) == []


def test_rule_9_frames_missed_in_a_stall_are_not_made_up_for(schedule):
    assert [identifier for identifier, _ in run_until(schedule, 60.9, now=60.0)] == ALL


def test_rule_9_the_board_hands_out_no_state_past_its_lease(schedule):
    board = StateBoard()
    board.publish(HEALTHY)
    _, limits = schedule.take(board.current(3.1), 3.1)
    assert limits.hex() == "180200000000d001"
