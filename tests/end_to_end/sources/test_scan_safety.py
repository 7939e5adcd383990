"""`scan` tries every map on a device that it does not know, and must do it no harm."""

import json

from tests.support.command import call
from tests.support.devices.bench import side_by_side
from tests.support.devices.daly import Daly81, DalyD2
from tests.support.devices.heltec import Heltec
from tests.support.devices.jk import JkPb
from tests.support.devices.movicom import Movicom
from tests.support.devices.slave import READS, Line


def check(profile, device):
    narrowed = "--baudrate", device.baudrate, "--addresses", device.unit, "--timeout", 1
    with Line(device) as line:
        result = call("scan", line.path, *narrowed, "--json")
    assert {request.function for request in line.requests} <= READS
    asked = {address for request in device.requests for address in device.addresses(request)}
    assert asked.isdisjoint(device.secret)
    assert line.garbage == []
    assert result.returncode == 0, result.stderr
    (found,) = json.loads(result.stdout)["devices"]
    assert found["address"] == device.unit
    assert [fit["name"] for fit in found["profiles"]] == [profile]
    assert found["profiles"][0]["values"]["current"] == -12.5


def test_scan_names_the_profile_without_a_write_or_a_password():
    cases = {
        "heltec": ("heltec", Heltec()),
        # At these addresses a Daly's first read would cover the password.
        "heltec at 0x81": ("heltec", Heltec(unit=0x81)),
        "heltec at 0xD2": ("heltec", Heltec(unit=0xD2)),
        "daly-81": ("daly-81", Daly81()),
        "daly-d2": ("daly-d2", DalyD2()),
        "jk-pb": ("jk-pb", JkPb()),
        "movicom": ("movicom-main2", Movicom("dcba")),
    }
    side_by_side(check, cases, at_once=len(cases))
