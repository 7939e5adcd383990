from bridge.battery.limits import Term
from bridge.battery.reading import PackReading
from bridge.control.core import Core
from tests.support.timeline import HEALTHY, Timeline, currents, reasons


def test_it_remembers_readings_and_decisions():
    core = Core(Timeline().settings)
    assert core.decide(0.0) is None
    assert core.observe("a", PackReading("live", 0.0, HEALTHY))
    assert [currents(core.decide(now)) for now in (0.0, 1.0)] == [(10, 90), (30, 90)]
    assert not core.observe("a", PackReading("live", 1.0, HEALTHY | {"voltage": 0.0}))
    assert reasons(core.decide(1.0, [Term.DISCONNECT])) == (Term.DISCONNECT,) * 2


def test_its_clock_starts_at_zero_unless_it_is_told_otherwise():
    assert Core(Timeline().settings).started == 0
