"""The writes of the high-voltage profiles, against scripted replies."""

import asyncio

import pytest

from bridge.mapping.catalog import load_profile
from bridge.modbus.messages import Outcome
from bridge.sources.plan import PackPlan
from bridge.sources.setting import Setting
from tests.sources.test_setting import Scripted


@pytest.mark.parametrize(
    ("name", "address"), [("inhibit_charging", 0x5103), ("inhibit_discharging", 0x5104)]
)
def test_an_inhibit_is_set_with_1_and_handed_back_with_2_but_never_cleared(name, address):
    write = load_profile("movicom-main2", options={"word_order": "cdab"}).writes[name]
    assert (write.function, write.address) == (6, address)
    assert [write.encode(write.parse(word)).hex() for word in ("on", "off")] == ["0001", "0002"]
    assert not write.allows(0)


@pytest.mark.parametrize(("last", "is_closed"), [(1, True), (3, True), (4, False), (0, False)])
def test_a_rack_has_closed_if_it_stays_at_1_or_goes_on_to_3(monkeypatch, last, is_closed):
    monkeypatch.setattr("bridge.sources.setting.READ_BACK_PAUSE", 0)
    monkeypatch.setattr("bridge.sources.setting.PENDING_FOR", 0)
    pack = PackPlan("rack", 1, load_profile("bmser-hv"), 1, 0)
    reads = [word.to_bytes(2) for word in (0, *[last] * 4)]
    setting = Setting(Scripted(Outcome.OK, reads), pack, "contactor")
    assert asyncio.run(setting.change(1)).agrees == is_closed
