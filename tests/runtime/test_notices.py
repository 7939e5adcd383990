import logging

import pytest

from bridge.runtime.notices import Notice


@pytest.fixture
def notice():
    return Notice(logging.getLogger("test"))


def test_a_condition_that_lasts_a_day_is_logged_once(notice, caplog):
    for second in range(0, 86_400, 10):
        notice.say(logging.ERROR, f"silent for {second} s", second, condition="silent")
    notice.say(logging.WARNING, "back", 86_400)
    assert caplog.messages == ["silent for 0 s", "back"]


def test_a_condition_that_flaps_is_limited_and_its_last_state_still_logged(notice, caplog):
    for tick in range(4 * 3600):
        notice.say(logging.WARNING, "up" if tick % 2 else "down", tick / 4)
    assert len(caplog.messages) <= 20 + 60
    for second in range(3600, 3700):
        notice.say(logging.WARNING, "settled", second)
    assert caplog.messages[-1].startswith("settled (")
    assert caplog.messages[-1].endswith("changes before this were not logged)")
