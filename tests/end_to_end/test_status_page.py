"""The page in a real browser."""

import logging
import signal
from dataclasses import replace

import pytest

from tests.support.devices.expertpower import ExpertPower
from tests.support.devices.offline import holding, load, poll
from tests.support.monitor import page_url, serving, snapshot_of, uneven_cells
from tests.support.peers.browser import DESKTOP, PHONE, Browser
from tests.support.timeline import Timeline, protection

MARKUP = "<img src=x onerror=\"document.title='run'\"><b>bold</b>" + "W" * 80
LOST = "No contact with the gateway"


@pytest.fixture(scope="module")
def browser():
    with Browser() as browser:
        yield browser


def assert_fits_phone_and_desktop(browser):
    for width, is_side_by_side in ((PHONE, False), (DESKTOP, True)):
        browser.emulate(width)
        assert browser.evaluate("document.documentElement.scrollWidth") == width
        assert browser.each("#verdict", "it.getBoundingClientRect().bottom < innerHeight") == [True]
        assert (len(set(browser.each(".stop", "it.offsetTop"))) == 1) == is_side_by_side
        assert all(width >= 4 for width in browser.each(".cell i", "it.offsetWidth"))


def test_healthy_then_with_the_bms_lost_then_with_the_gateway_lost(browser, run, bms):
    with run() as gateway:
        browser.open(url := page_url(gateway))
        browser.shows("58 % 52.48 V · -12.5 A", "#flow")
        browser.shows("The battery is well", "#verdict")
        assert "Discharge current 100.0 A The configured maximum" in browser.text("#limits")
        assert "Lowest 3.276 V · highest 3.284 V · 8 mV apart" in browser.text("#packs")
        assert_fits_phone_and_desktop(browser)

        bms.silent = True
        browser.shows("The BMS is lost", "#verdict")
        assert "Charging is barred: no fresh data from a pack." in browser.text("#verdict")
        browser.shows("Protection The gateway has no fresh data from a BMS", "#alarms")
        browser.shows("tianpower-1 is lost", "#events")
        assert "52.48" not in browser.text()
        assert_fits_phone_and_desktop(browser)
        assert browser.errors() == []
        loaded = browser.evaluate("performance.getEntriesByType('resource').map(it => it.name)")
        assert {name.startswith(url) for name in loaded} == {True}

        # The kernel still accepts connections for a frozen process, so requests hang.
        bms.silent = False
        gateway.process.send_signal(signal.SIGSTOP)
        browser.shows(LOST, "#verdict")
        assert browser.text("#live") == ""
        assert LOST in browser.evaluate("document.title")
        gateway.process.send_signal(signal.SIGCONT)
        browser.shows("52.48 V", "#flow")

        gateway.process.kill()
        browser.shows(LOST, "#verdict")
        assert "52.48" not in browser.text()


@pytest.mark.parametrize(("packs", "cells"), [(1, 16), (1, 224), (16, 16)])
def test_every_cell_has_a_bar_of_its_height(browser, packs, cells):
    line = Timeline([f"pack-{number}" for number in range(packs)])
    for pack in line.tracks:
        line.tell(1.0, pack)
    snapshot = snapshot_of(line, 1.0)
    voltages = (3.2, None, 3.4, *uneven_cells(cells - 3))
    statuses = [
        replace(it, values={**it.values, "cell_voltages": voltages}) for it in snapshot.packs
    ]
    with serving(lambda: replace(snapshot, packs=tuple(statuses))) as url:
        browser.open(url)
        browser.shows("Lowest 3.200 V (cell 1) · highest 3.400 V (cell 3) · 200 mV apart")
        assert_fits_phone_and_desktop(browser)
        heights = browser.each(".cell i", "it.offsetHeight")
        assert browser.errors() == []
    lowest, unknown, highest, *others = heights[:cells]
    assert len(heights) == packs * cells
    assert unknown == 0 < lowest < min(others) <= max(others) < highest


def test_details_and_an_unknown_alarm_bit(browser):
    line, profile = Timeline(), load("expertpower")
    poll(line, profile, {"a": holding(ExpertPower(), {25: 0x8002, 26: 0x4000, 42: 0x3FFD})})
    snapshot = replace(snapshot_of(line, 0.0), pack_details={"a": profile.details})
    with serving(lambda: snapshot) as url:
        browser.open(url)
        browser.shows("Balancing cells 1, 3 · Heating", ".pack")
        browser.shows("bit 14 of warning_flags", "#alarms")
        browser.evaluate("document.getElementById('told').open = true")
        browser.shows("protections_off high cell", "#details")
        assert_fits_phone_and_desktop(browser)
        assert browser.errors() == []


def test_text_from_a_device_stays_text(browser):
    line = Timeline([MARKUP])
    line.tell(1.0, MARKUP, [protection("soc_high")], model=MARKUP, serial_number=MARKUP)
    with serving(lambda: snapshot_of(line, 1.0)) as url:
        logging.getLogger("bridge.test").warning("%s", MARKUP)
        browser.open(url)
        for part in (".pack h3", ".heading .note", "#alarms", "#events"):
            browser.shows(MARKUP, part)
        assert browser.each("img, b", "it.tagName") == []
        assert_fits_phone_and_desktop(browser)
        assert browser.errors() == []


def test_before_the_first_reading_in_light_and_dark(browser):
    with serving(lambda: snapshot_of(Timeline(), 1.0)) as url:
        browser.open(url)
        browser.shows("Waiting for the battery")
        assert browser.errors() == []
        for scheme in ("light", "dark"):
            browser.emulate(PHONE, scheme)
            paper, ink = (
                browser.evaluate(f"+getComputedStyle(document.body).{name}.match(/\\d+/)[0]")
                for name in ("backgroundColor", "color")
            )
            assert (paper - ink if scheme == "light" else ink - paper) > 150
