import pytest

from bridge.battery.alarms import Direction
from bridge.config.loader import load_config
from bridge.errors import InputError

CONFIG = """\
pack:
  chemistry: lfp
  cells: 16
  max_charge_current: 100 A
  max_discharge_current: 100 A
sources:
  - profile: tianpower
    port: /dev/ttyUSB0
targets:
  - profile: pylontech-lv
    can: {interface: socketcan, channel: can0}
"""
PORT = "port: /dev/ttyUSB0"
END = "can0}\n"


@pytest.fixture
def load(tmp_path):
    def load(old="", new=""):
        assert old in CONFIG
        (tmp_path / "c.yaml").write_text(CONFIG.replace(old, new, 1))
        return load_config(tmp_path / "c.yaml")

    return load


def test_defaults_come_from_the_profiles(load):
    config = load()
    (port,), (target,) = config.ports, config.targets
    assert (port.settings.baudrate, port.poll_interval) == (9600, 0.25)
    assert [(pack.name, pack.address, pack.gap) for pack in port.packs] == [("tianpower-1", 1, 0)]
    assert target.bus.bitrate == 500_000
    assert (config.control.stale_after, str(config.monitor)) == (3.0, "127.0.0.1:9480")


def test_the_bus_time_is_the_wire_time_and_the_gap(load):
    assert load().ports[0].bus_time == pytest.approx((8 + 51 + 3.5) * 10 / 9600)


def test_rule_2_stale_after_grows_to_three_cycles(load):
    assert load(PORT, f"{PORT}\n    poll_interval: 2 s").control.stale_after == 6
    full_line = load(PORT, f"{PORT}\n    addresses: {list(range(16))}")
    assert full_line.control.stale_after == pytest.approx(3 * (16 * 62.5 + 76.5) / 960)


def test_failure_14_a_bus_too_slow_for_its_deadline_is_refused(load):
    rest, deadline = CONFIG[CONFIG.index(PORT) :], "failsafe: {stale_after: 2 s}\n"
    assert load(rest, rest + deadline).control.stale_after == 2
    with pytest.raises(InputError, match=r"stale_after: at 2 s.*raise it above"):
        load(rest, rest.replace(PORT, f"{PORT}\n    addresses: {list(range(16))}") + deadline)


def test_rule_2_the_default_stale_after_outlasts_one_lost_reply(load):
    assert 10 < load(PORT, f"{PORT}\n    timeout: 5 s").control.stale_after < 11


def test_spellings_of_one_port_are_one_port(load, tmp_path):
    (tmp_path / "by-id").symlink_to("/dev/ttyUSB0")
    more = f"  - {{profile: pace, port: {tmp_path}/by-id, addresses: 2}}\ntargets:"
    assert [len(port.packs) for port in load("targets:", more).ports] == [2]
    two = "port: TCP://localhost\n  - {profile: jk-pb, port: 'tcp://localhost:502', addresses: 2}"
    (port,) = load(PORT, two).ports
    assert (port.settings.path, len(port.packs)) == ("tcp://localhost:502", 2)


def test_clusters_share_an_address_by_their_base(load):
    second = f"  - {{profile: bmser-hv, {PORT}, options: {{base_address: 0x3000}}}}"
    (port,) = load(f"tianpower\n    {PORT}", f"bmser-hv\n    {PORT}\n{second}").ports
    assert [pack.profile.blocks["status"].span.start for pack in port.packs] == [0x2100, 0x3100]


def test_a_voltage_that_the_protocol_cannot_express_is_warned_of(load):
    assert not load().warnings
    assert "cannot express 552 V" in load("16", "160").warnings[0]


@pytest.mark.parametrize("text", ["62.5", "62.5 A", "62.5A", "62,5 a"])
def test_the_unit_is_optional(load, text):
    assert load("100 A", text).control.rating.max_current[Direction.CHARGE] == 62.5


def test_sources_share_a_port_and_get_distinct_names(load):
    more = "  - {profile: tianpower, port: /dev/ttyUSB%d, addresses: %d}\n"
    config = load("targets:", more % (0, 2) + more % (1, 1) + "targets:")
    assert [[pack.name for pack in port.packs] for port in config.ports] == [
        ["tianpower-1", "tianpower_2-2"],
        ["tianpower_3-1"],
    ]


def test_other_can_keys_go_to_the_driver(load):
    bus = load(END, "can0, bitrate: 250000, fd: false}\n").targets[0].bus
    assert (bus.bitrate, bus.options) == (250_000, {"fd": False})


@pytest.mark.parametrize(
    ("text", "address"),
    [("off", "None"), ("9000", "127.0.0.1:9000"), ("'[::1]:80'", "[::1]:80")],
)
def test_the_monitor_address(load, text, address):
    assert str(load(END, f"{END}monitor: {{listen: {text}}}\nbank:\n").monitor) == address


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("cells:", "cels:", "3: pack.cels: unknown key; did you mean 'cells'"),
        ("  cells: 16\n", "", "1: pack.cells: is missing"),
        ("16", "true", "3: pack.cells: should be a valid integer"),
        ("lfp", "lead", "2: pack.chemistry: .*lfp, nmc, lto"),
        ("100 A", "100 V", "4: pack.max_charge_current: 'V' is the wrong unit; use A"),
        ("100 A", "-5", "4: .*greater than or equal to 0"),
        ("100 A", ".nan", "4: .*is not a number"),
        ("100 A", "1,000 A", "4: .*ambiguous"),
        ("tianpower", "tian-power", r"7: sources\[0\].profile: .*mean 'tianpower'"),
        ("tianpower", "pylontech-lv", "7: .*is not a BMS"),
        ("tianpower", "mine.yaml", "7: .*there is no file"),
        (
            PORT,
            f"{PORT}\n    addresses: [1, 1]",
            r"9: .*addresses\[1\]: address 1 is already in use",
        ),
        (PORT, f"{PORT}\n    addresses: 16", "9: .*0 to 15, not 16"),
        (PORT, f"{PORT}\n    addresses: []", "9: .*should not be empty"),
        (PORT, f"{PORT}\n    poll_interval: 250", "9: .*less than or equal to 60"),
        (PORT, "port: udp://127.0.0.1:502", "8: .*`tcp://HOST:502` or `rtu-tcp://HOST:PORT`"),
        (PORT, "port: rtu-tcp://127.0.0.1", "8: .*`rtu-tcp://HOST:PORT`"),
        (PORT, "port: tcp://127.0.0.1:70000", "8: .*`tcp://HOST:502`"),
        (PORT, "port: tcp://127.0.0.1:0", "8: .*needs the device's TCP port"),
        (
            PORT,
            f"{PORT}\n    options: {{probes: 2}}",
            "9: .*options.probes: .*from: current_positive",
        ),
        ("tianpower", "eg4-ll\n    options: {probe: 2}", "8: .*options.probe: .*mean 'probes'"),
        ("tianpower", "eg4-ll\n    options: {probes: 7}", "8: .*should be 0 to 6, but is '7'"),
        ("tianpower", "bmser-hv\n    options: {base_address: 0x2800}", "8: .*steps of 0x1000"),
        ("tianpower", "movicom-main2\n    options: {word_order: big}", "8: .*auto or cdab or dcba"),
        ("targets:", f"  - {{profile: jk-pb, {PORT}, addresses: 2}}\ntargets:", "9: .*`baudrate`"),
        ("targets:", f"  - {{profile: pace, {PORT}}}\ntargets:", "9: .*address 1 is already"),
        ("socketcan", "socketcam", "11: .*mean 'socketcan'"),
        ("socketcan", "udp_multicast", "11: .*over the network"),
        (END, "can0, bitrat: 250000}\n", "11: .*mean 'bitrate'"),
        ("can0", "/dev/ttyUSB0", "11: .*already in use above"),
        (END, END + "failsafe: {stale_after: 0.5 s}", "12: failsafe.stale_after: .*above 0.97 s"),
        (END, END + "monitor: {listen: 'host:1'}", "12: monitor.listen: should be an IP address"),
        (END, END + "bank: {on_pack_lost: halt}", "12: .*from: continue, stop, stop_charging"),
        (END, END + "charging: {mode: pass through}", "12: charging.mode: .*mean 'passthrough'"),
        (END, END + "charging: {tail_current: 100}", "12: .*below `pack.max_charge_current`"),
        (
            END,
            END + "charging: {mode: passthrough, tail_time: 5}",
            "12: .*tail_time: has no effect",
        ),
        (END, END + "charging: {rebulk_soc_drop: 0.1}", "12: .*greater than or equal to 1"),
        (END, END + "state: {folder: 5}", "12: state.folder: should be a valid string"),
        (END, END + "bank: 100", "12: bank: should hold lines of `key: value`"),
    ],
)
def test_a_mistake_gets_one_line_with_file_line_key_and_remedy(load, old, new, message):
    with pytest.raises(InputError, match=f"c.yaml:{message}") as caught:
        load(old, new)
    assert "\n" not in str(caught.value)


def test_several_mistakes_are_reported_together(load):
    with pytest.raises(InputError, match=r"(?s)pack.chemistry.*pack.cells"):
        load("lfp\n  cells: 16", "lead\n  cells: 0")


class TestASourceWhosePacksDiffer:
    def test_what_it_leaves_out_is_that_of_pack(self, load):
        own = "pack: {capacity: 50 Ah, max_charge_current: 25 A}"
        control = load(
            PORT, f"{PORT}\n    {own}\n  - {{profile: pace, port: /dev/ttyUSB1}}"
        ).control
        small, usual = control.pack("tianpower-1").rating, control.pack("pace-1").rating
        assert (small.capacity, list(small.max_current.values())) == (50, [25, 100])
        assert usual == control.rating
        assert [*map(control.nameplate.max_current, Direction.BOTH)] == [125, 200]

    @pytest.mark.parametrize(
        ("typed", "probes"), [("[3, 4]", {3, 4}), ("2", {2}), ("2-4", {2, 3, 4}), ("", set())]
    )
    def test_probes_are_listed_as_addresses_are(self, load, typed, probes):
        control = load("tianpower", f"heltec\n    ignore_probes: {typed}").control
        assert control.pack("heltec-1").probes.ignored == probes

    @pytest.mark.parametrize(
        ("source", "message"),
        [
            ("tianpower\n    pack: {cells: 15}", "sources.0..pack.cells"),
            ("heltec\n    ignore_probes: [0]", "ignore_probes"),
            ("heltec\n    ignore_probes: first", "'first' is no probe"),
            ("heltec\n    ignore_probes: [9]", "`heltec` has at most 8 cell probes"),
            ("tianpower\n    ignore_probes: [3]", "1 for its `temperature_min`"),
            ("pace\n    ignore_probes: 1-4", "leaves no probe"),
        ],
    )
    def test_what_cannot_be_is_refused(self, load, source, message):
        with pytest.raises(InputError, match=message):
            load("tianpower", source)

    def test_its_profile_says_what_a_broken_probe_reads(self, load):
        assert load("tianpower", "eg4-ll").control.pack("eg4-ll-2").probes.broken_range == (
            -39,
            127,
        )


@pytest.mark.parametrize(
    ("failsafe", "seconds"),
    [
        ("", 0),
        ("discharge_grace: 1 min", 5),
        ("discharge_grace: 60, surge_time: 0", 0),
        ("surge_time: 2 s", 2),
    ],
)
def test_the_surge_time_comes_with_a_grace(load, failsafe, seconds):
    assert load(END, f"{END}failsafe: {{{failsafe}}}\n").control.surge_time == seconds
