"""Files that users have written keep their meaning in every release."""

import math

import pytest

from bridge.battery.alarms import Direction
from bridge.config.loader import load_config
from bridge.mapping.bms.profile import Use
from bridge.mapping.catalog import load_profile
from bridge.mapping.vectors import failed_vectors
from bridge.ports.settings import Endpoint
from bridge.sources.setting import write_request
from tests.support.command import ROOT


def test_a_configuration_with_profiles_of_its_own():
    config = load_config(ROOT / "tests/stored/config.yaml")
    shed, garage = config.ports[0], config.targets[0]
    assert list(config.control.required_blocks) == ["shed-1", "shed-2", "tianpower-1"]
    assert (shed.settings.format, shed.poll_interval) == ("38400 baud 8E2", 0.5)
    assert (shed.packs[0].timeout, shed.packs[0].gap) == (0.2, 0.03)
    assert (garage.name, garage.bus.bitrate) == ("garage", 250_000)
    assert config.control.rating.max_current == {Direction.CHARGE: 50, Direction.DISCHARGE: 80}
    assert config.control.bank_max_current == {Direction.CHARGE: 90, Direction.DISCHARGE: 120}
    assert (config.control.stale_after, config.control.discharge_grace) == (5, 60)
    assert failed_vectors(shed.packs[0].profile) == failed_vectors(garage.profile) == []


def test_the_soc_window_the_full_charge_the_offset_and_the_heater():
    control = load_config(ROOT / "tests/stored/soc.yaml").control
    it = control.charging
    assert (control.corrects_soc, it.min_soc, it.max_soc) == (False, 20, 90)
    assert (it.full_charge_voltage, it.balance_spread, it.voltage_offset) == (3.55, 0.02, -0.3)
    assert [pack.rating.heater_current for pack in control.packs.values()] == [5, 5]


@pytest.fixture(scope="module")
def network():
    return load_config(ROOT / "tests/stored/network.yaml")


@pytest.fixture(scope="module")
def packs(network):
    return {pack.name: pack for port in network.ports for pack in port.packs}


def test_network_ports_and_shared_ones(network):
    assert [port.settings.endpoint for port in network.ports] == [
        Endpoint("192.0.2.20", 8899, is_rtu=True),
        Endpoint("bms.example", 502, is_rtu=False),
        Endpoint("2001:db8::7", 5020, is_rtu=False),
        None,
        None,
    ]
    assert [" ".join(pack.name for pack in port.packs) for port in network.ports] == [
        "left-1 right-1",
        "movicom-main2-32",
        "bmser-hv-1",
        "tianpower-0 expertpower-1 eg4-ll-2 heltec-3 pace-4 jk-pb-5 daly-81-129 daly-d2-210",
        "seplos-v3-0",
    ]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("right-1", {"bank": 0x200, "current_positive": "discharge", "order": "little"}),
        ("movicom-main2-32", {"word_order": "dcba", "current_positive": "discharge"}),
        ("movicom-main2-32", {"contactors": "separate", "permissions": "required"}),
        ("bmser-hv-1", {"base_address": 0x3000, "current_positive": "charge", "probes": 8}),
        ("expertpower-1", {"probes": 4}),
        ("eg4-ll-2", {"probes": 2}),
    ],
)
def test_options(packs, name, options):
    assert options.items() <= packs[name].profile.options.items()


@pytest.mark.parametrize("name", ["own-rack.yaml", "own-bytes.yaml"])
def test_own_profiles_meet_their_vectors(name):
    assert failed_vectors(load_profile(name, ROOT / "tests/stored")) == []


def test_block_rates(packs):
    profile = packs["left-1"].profile
    rates = {"live": 0, "coils": 0, "probes": 5, "settings": 60, "boards": 30, "identity": math.inf}
    assert {block.name: block.every for block in profile.polled} == rates
    assert profile.blocks["counters"].use is Use.ON_REQUEST
    assert profile.blocks["summary"].use is Use.DECODE_ONLY


def test_the_requests_of_a_second_cluster(packs):
    pack = packs["right-1"]
    blocks = pack.profile.blocks
    requests = [
        request for name in ("live", "coils") for request in pack.requests(blocks[name].span)
    ]
    assert [request.pdu.hex() for request in requests] == ["0302000008", "0302080002", "0102000010"]
    assert {request.reply_unit for request in requests} == {17}


@pytest.mark.parametrize(
    ("name", "value", "pdu"),
    [
        ("charge_current_trip", "50 A", "41 0120 0002 01F4"),
        ("volume", "7", "41 0122 0002 01 07"),
        ("beep", "on", "10 0121 0001 02 0001"),
        ("contactor", "close", "06 0109 0001"),
    ],
)
def test_writes(packs, name, value, pdu):
    pack = packs["left-1"]
    write = pack.profile.writes[name]
    assert write_request(pack, write, write.parse(value)).pdu == bytes.fromhex(pdu)


def test_modbus_targets_and_a_map_of_the_users_own():
    config = load_config(ROOT / "tests/stored/modbus-targets.yaml")
    sunspec, growatt, voltronic, bmser, own = config.targets
    assert [(it.control, it.auto_connect) for it in config.ports[0].packs] == [(True, True)] * 2
    assert [str(it) for it in (sunspec.where, *sunspec.allow, bmser.where)] == [
        *("0.0.0.0:502", "192.0.2.0/24", "198.51.100.7/32", "[::1]:1502")
    ]
    assert list(sunspec.profile.options.values()) == ["charge", True, 8, 60, "local", "4711"]
    assert [(it.where.format, it.address) for it in (growatt, voltronic, own)] == [
        *(("9600 baud 8N1", 1), ("19200 baud 8N1", 1), ("19200 baud 8E1", 9))
    ]
    assert (bmser.address, sorted(bmser.registers.writables)) == (3, [0x3010])
    assert [(it.function, it.start, it.count) for it in own.registers.spans] == [
        *((3, 0, 2), (4, 0x100, 11))
    ]
    assert (own.profile.options["reserve"], own.registers.writables[0].watchdog) == (20, 30)
    assert failed_vectors(own.profile) == []
