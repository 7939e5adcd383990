import math

from bridge.recording.events import Heard, Outset
from bridge.recording.ring import MAX_BYTES, Ring
from bridge.recording.trigger import Trigger
from tests.support.timeline import Timeline, protection, warning


def ring(span):
    return Ring(span, lambda now: Outset(now, [], ""), 0.0)


def events_of(ring):
    return [event for stretch in ring.content()[1] for event in stretch]


def test_the_ring_keeps_its_span_and_what_was_known_at_its_start():
    kept = ring(60.0)
    for second in range(1000):
        kept.add(Heard(float(second), 0, b"x"))
    assert [event.at for event in events_of(kept)] == list(range(930, 1000))
    assert kept.content()[0].at == 930


def test_failure_33_a_babbling_line_cannot_fill_the_memory():
    kept, chunk = ring(3600.0), bytes(4096)
    for number in range(20_000):
        kept.add(Heard(number / 1000, 0, chunk))
    assert MAX_BYTES / 2 < 4096 * len(events_of(kept)) < MAX_BYTES
    assert events_of(kept)[-1].at == 19.999


def test_what_is_being_written_does_not_change():
    kept = ring(60.0)
    kept.add(first := Heard(1.0, 0, b"x"))
    _, stretches = kept.content()
    kept.add(Heard(2.0, 0, b"y"))
    assert stretches == [[first]]


def writes(alarms_at, seconds):
    trigger, line, done = Trigger(before=300.0, after=30.0), Timeline(), []
    for now in range(seconds):
        trigger.observe(line.hear(now, alarms=alarms_at(now)), now)
        if incident := trigger.take(now):
            done.append((now, incident.cause, incident.at))
    return done


def test_a_protection_is_written_at_once_and_again_with_what_followed():
    tripped = [protection("short_circuit")]
    assert writes(lambda now: tripped if now >= 5 else [warning("soc_low")], 1000) == [
        (5, "short_circuit", 5),
        (35, "short_circuit", 5),
    ]


def test_failure_33_a_fault_that_flaps_costs_one_write_in_five_minutes():
    done = writes(lambda now: [warning("bms_lost")] * (now % 2), 1000)
    assert [now for now, _, _ in done] == [1, 31, 331, 631, 931]


def test_a_stop_takes_what_is_still_due_and_a_request_does_not_wait():
    trigger = Trigger(300.0, 30.0)
    trigger.begin("bms_lost", 0.0)
    assert trigger.take(0.0).cause == trigger.take_unfinished().cause == "bms_lost"
    assert (trigger.take_unfinished(), trigger.wake_at) == (None, math.inf)
    trigger.begin("requested", 40.0, is_asked_for=True)
    assert trigger.take(40.0).cause == "requested"
