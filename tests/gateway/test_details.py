"""The gateway hands each profile's details to its monitor and its log."""

from bridge.config.loader import load_config
from bridge.gateway.service import Gateway
from bridge.monitor.web.state_json import state_json
from tests.support.devices.bench import configuration
from tests.support.devices.tianpower import TianPower
from tests.support.told import Told


def test_a_detail_and_an_unknown_bit_are_shown_and_the_bit_is_logged_once(tmp_path, caplog):
    file = configuration(tmp_path, {"profile": "tianpower", "port": "/dev/absent"})
    gateway, pack = Gateway(load_config(file)), Told("tianpower", TianPower())
    now = gateway._control.started
    for reading in 2 * pack.poll(now, {0x1006: 1 << 12, 0x2053: 1}).readings:
        gateway._control.deliver("tianpower-1", reading)
    (shown,) = state_json(gateway.snapshot())["packs"]
    assert shown["details"]["charge_forced_off"]["words"] == "forced off"
    assert shown["unknown_bits"] == [{"word": "protection_flags", "bit": 12}]
    assert caplog.text.count("bit 12 of protection_flags") == 1
