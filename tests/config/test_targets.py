"""What is refused of Modbus targets and of users' own maps, and in which words."""

import asyncio
import errno
import logging
import re

import pytest

from bridge.config.loader import load_config
from bridge.errors import InputError
from bridge.mapping.catalog import load_profile
from bridge.mapping.vectors import failed_vectors
from bridge.runtime.listening import ListenAddress, bound
from tests.support.command import ROOT
from tests.support.served import Served

HEAD = """\
pack: {chemistry: lfp, cells: 16, max_charge_current: 100, max_discharge_current: 100}
sources: {profile: pace, port: /dev/ttyUSB0}
targets:
"""
OWN_MAP = (ROOT / "tests/stored/own-map.yaml").read_text()
TCP, CAN = "listen: '127.0.0.1:502'", "can: {interface: virtual, channel: x}"


@pytest.fixture
def file(tmp_path):
    def write(*targets, head=HEAD, own=None):
        (tmp_path / "own.yaml").write_text(own or "")
        (tmp_path / "c.yaml").write_text(head + "".join(f"  - {{{it}}}\n" for it in targets))
        return tmp_path / "c.yaml"

    return write


def refused(path, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load_config(path)


@pytest.mark.parametrize(
    ("target", "message"),
    [
        ("profile: sunspec", "c.yaml:4: targets[0]: to say where `sunspec` goes, give `listen` or"),
        (f"profile: sunspec, {CAN}", "give only `listen` or `port`"),
        (f"profile: sunspec, {TCP}, port: /dev/x", "give only `listen` or `port`"),
        (f"profile: pylontech-lv, {TCP}", "give only `can`"),
        (f"profile: voltronic-lib, {TCP}", "give only `port`"),
        (f"profile: pace, {TCP}", "`pace` is not an inverter protocol"),
        ("profile: sunspec, listen: 502", "0.0.0.0:502 for every network"),
        ("profile: sunspec, listen: ':502'", "0.0.0.0:502 for every network"),
        ("profile: sunspec, listen: off", "0.0.0.0:502 for every network"),
        ("profile: sunspec, listen: '0.0.0.0:9480'", "listen: 0.0.0.0:9480 is already in use"),
        ("profile: sunspec, port: /dev/ttyUSB0", "port: /dev/ttyUSB0 is already in use"),
        ("profile: sunspec, port: 'tcp://0.0.0.0:502'", "for Modbus TCP, use `listen"),
        ("profile: sunspec, port: /dev/x, allow: 192.0.2.1", "allow: has no effect with `port`"),
        (f"profile: sunspec, {TCP}, baudrate: 9600", "baudrate: has no effect with `listen`"),
        (f"profile: sunspec, {TCP}, allow: [lan]", "allow[0]: should be an IP address or a net"),
        (f"profile: sunspec, {TCP}, allow: []", "allow: should not be empty"),
        (f"profile: sunspec, {TCP}, options: {{model805: true}}", "did you mean 'model_805'?"),
        (f"profile: sunspec, {TCP}, options: {{model_805: 2}}", "should be true or false"),
        (f"profile: sunspec, {TCP}, options: {{controller_timeout: 5 A}}", "wrong unit"),
        (f"profile: sunspec, {TCP}, options: {{serial_number: Ä}}", "1 to 32 ASCII characters"),
    ],
)
def test_a_wrong_target(file, target, message):
    refused(file(target), message)


def test_two_targets_cannot_share_a_port(file):
    refused(file(*["profile: sunspec, port: /dev/x"] * 2), "targets[1].port: /dev/x is already")
    refused(file(*[f"profile: sunspec, {TCP}"] * 2), "targets[1].listen: 127.0.0.1:502 is already")


def test_a_battery_whose_voltage_would_saturate_is_refused(file):
    path = file("profile: growatt-rs485, port: /dev/x", head=HEAD.replace("16", "224"))
    refused(path, "`growatt-rs485` cannot express the 772.8 V of this battery")


@pytest.mark.parametrize(("cells", "warning"), [(64, None), (160, "Primo"), (224, "above 700 V")])
def test_what_a_fronius_will_not_take_is_warned_of(file, cells, warning):
    path = file("profile: byd-fronius, port: /dev/x", head=HEAD.replace("16", str(cells)))
    assert [warning in it for it in load_config(path).warnings] == [True] * bool(warning)


def test_control_needs_a_bms_that_takes_commands(file):
    head = HEAD.replace("pace", "pace, control: true")
    refused(file(f"profile: sunspec, {TCP}", head=head), "control: `pace` takes no commands")


def test_connect_auto_needs_control(file):
    head = HEAD.replace("pace", "bmser-hv, connect: auto")
    refused(file(f"profile: sunspec, {TCP}", head=head), "connect: needs `control: true`")


@pytest.mark.parametrize(
    ("target", "more", "warns"),
    [
        (f"profile: sunspec, {TCP}", "", True),
        (f"profile: luxpower, {CAN}", "", True),
        (f"profile: luxpower, {CAN}", "capacity: 100, ", False),
        (f"profile: pylontech-lv, {CAN}", "", False),
    ],
)
def test_a_capacity_that_an_inverter_needs_and_no_bms_reports_is_asked_for(
    file, target, more, warns
):
    head = HEAD.replace("pace", "bmser-hv").replace("cells", f"{more}cells")
    assert ("set `pack.capacity`" in str(load_config(file(target, head=head)).warnings)) is warns


def test_a_profile_that_has_dropped_its_parents_writes_loads_but_takes_no_control(file):
    own, head = "extends: bmser-hv\nwrites: null\n", HEAD.replace("pace", "own.yaml")
    assert load_config(file(f"profile: sunspec, {TCP}", head=head, own=own)).ports
    head = head.replace("own.yaml", "own.yaml, control: true")
    refused(file(f"profile: sunspec, {TCP}", head=head, own=own), "is not one of `writes`")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("value: power", "value: powr", "points.power.value: unknown name 'powr'; did you mean"),
        (
            "type: int32",
            "type: int32, exponent: soc",
            "settled at the start, so it cannot use 'soc'",
        ),
        ("type: int32", "type: int32, exponent: usable", "so it cannot use 'soc'"),
        ("type: int32", "type: int32, exponent: 0.5", "should be a whole number"),
        ("type: int32", "type: int32, flags: {0: lost}", "`flags` need one unsigned integer"),
        ("type: int32", "type: int32, write: {}", "only a holding `uint16`"),
        ("type: int32", "type: int32, scal: 2", "unknown key; did you mean 'scale'?"),
        ("bits: [8, 15]", "bits: [7, 15]", "points.packs: overlaps a point before it"),
        ("address: 0x104", "address: 4", "lies before the `start` of its group"),
        ("value: options.site", "text: longer", "a `length` that holds it"),
        ("room: {", "room: {address: 0x107, ", "an `address` needs a `start`"),
        ("each: pack", "each: pack, start: 0x102", "`bank` and `pack` overlap"),
        ("start: 0x100", "start: 0x100\n    count: 3", "count: is too small"),
        ("  usable: max", "  soc: 1\n  usable: max", "let.soc: 'soc' already has a meaning"),
    ],
)
def test_a_fault_in_a_map_of_the_users_own(file, old, new, message):
    assert old in OWN_MAP
    refused(file(f"profile: own.yaml, {TCP}", own=OWN_MAP.replace(old, new, 1)), message)


def test_a_map_that_leaves_out_a_limit_is_warned_of(file):
    own = OWN_MAP.replace("value: charge_current_limit", "value: 50")
    warnings = load_config(file(f"profile: own.yaml, {TCP}", own=own)).warnings
    assert warnings == ("own: no register tells the `charge_current_limit`",)


def test_a_vector_that_a_map_does_not_meet(file):
    own = OWN_MAP.replace("{0x100: 0190", "{0x200: '0000', 0x100: 0191")
    failures = failed_vectors(load_profile("own.yaml", file(own=own).parent))
    assert "does not have all 1 registers from 512" in failures[0]
    assert "from 256 it serves 0190 01f4" in failures[1]


def test_a_bms_map_of_the_users_own_is_served_once_it_says_so(file):
    own = file(own="extends: seplos-v3\nas_target: {}\n").with_name("own.yaml")
    reply = Served(str(own)).settle().ask("04 1000 0002")
    assert reply == bytes.fromhex("04 04 1480 FC18")


def test_a_bms_map_that_cannot_carry_both_limits_is_not_served(file):
    path = file(f"profile: own.yaml, {TCP}", own="extends: daly-d2\nas_target: {}\n")
    refused(path, "has no fields that serve both current limits")


def test_a_port_below_1024_without_the_right_gets_its_remedy(caplog):
    def forbidden():
        raise PermissionError(errno.EACCES, "Permission denied")

    address, log = ListenAddress("127.0.0.1", 502), logging.getLogger("bridge")
    with pytest.raises(TimeoutError):
        asyncio.run(asyncio.wait_for(bound(forbidden, "sunspec", address, "`listen`", log), 0.01))
    assert "on 127.0.0.1:502: permission denied; ports below 1024" in caplog.text
    assert "AmbientCapabilities=CAP_NET_BIND_SERVICE" in caplog.text


def test_check_and_profiles_describe_modbus_targets(invoke):
    shown = " ".join(invoke("check", ROOT / "tests/stored/modbus-targets.yaml").stdout.split())
    assert "allow 192.0.2.0/24, 198.51.100.7/32 address 1 registers 40000 to 40700" in shown
    assert "takes commands" in shown
    listed = invoke("profiles").stdout.partition("Targets (inverter, Modbus)")[2]
    assert re.findall(r"(?m)^  (\S+)", listed) == [
        *("bmser-hv", "byd-fronius", "growatt-rs485", "sunspec", "voltronic-lib")
    ]
    assert re.search(r"AChaMax +40115 +charge_current_limit", invoke("profiles", "sunspec").stdout)
