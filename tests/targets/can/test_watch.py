import logging

import pytest

from bridge.mapping.can.frame import Packet
from bridge.targets.can.settings import CanSettings
from bridge.targets.can.watch import InverterWatch
from bridge.targets.can.wire import Controller

CAN0 = CanSettings("socketcan", "can0", 250_000, {})
FRAME = Packet(0x305, False, bytes(8))
REMEDIES = ("crystal", "250000 bit/s", "120 ohms", "pin-out")


@pytest.fixture
def watch():
    return InverterWatch(CAN0, silent_after=10)


def test_heard_until_the_silence_has_lasted(watch):
    watch.expect(0)
    watch.hear(FRAME, 5)
    assert [watch.status(now) for now in (5, 14.9, 15)] == ["heard", "heard", "silent"]
    assert [watch.news(now)[0] for now in (14.9, 15)] == [logging.INFO, logging.WARNING]


def test_failure_19_an_interface_that_is_up_is_not_an_inverter_reached(watch):
    watch.expect(100)
    watch.expect(105)
    assert (watch.status(109.9), watch.news(109.9)) == ("silent", None)
    _, text = watch.news(110)
    assert "the inverter is silent on can0" in text
    assert [remedy for remedy in REMEDIES if remedy not in text] == []


def test_failure_19_climbing_error_counters_are_told_at_once(watch):
    watch.hear(FRAME, 0)
    watch.hear(Controller.UNACKNOWLEDGED, 1)
    assert watch.status(1) == "silent"
    assert all(word in watch.news(1)[1] for word in ("acknowledges nothing", *REMEDIES))


def test_an_inverter_that_was_told_nothing_is_not_blamed_for_its_silence(watch):
    assert (watch.status(1000), watch.news(1000)) == ("silent", None)


@pytest.mark.parametrize(("sign", "status"), [(Controller.ON_BUS, "silent"), (FRAME, "heard")])
def test_failure_18_bus_off_lasts_until_a_sign_of_life(watch, sign, status):
    watch.hear(Controller.BUS_OFF, 0)
    assert watch.status(1000) == "bus-off"
    assert watch.news(1000)[0] == logging.ERROR
    assert "restart-ms" in watch.news(1000)[1]
    watch.hear(sign, 1001)
    assert watch.status(1001) == status


@pytest.mark.parametrize("last", [FRAME, Controller.BUS_OFF])
def test_what_a_failed_interface_told_is_forgotten(watch, last):
    watch.expect(0)
    watch.hear(last, 50)
    watch.forget()
    assert (watch.status(51), watch.news(51)) == ("silent", None)


def test_an_inverter_that_never_speaks_shows_only_in_the_controllers_errors():
    watch = InverterWatch(CAN0, silent_after=None)
    watch.expect(0)
    assert (watch.status(1000), watch.news(1000)[0]) == (None, logging.INFO)
    watch.hear(Controller.UNACKNOWLEDGED, 1001)
    assert watch.status(1001) == "silent"
