"""`set`, against strict stand-ins. The frames are worked out from the vendors' documents."""

import pytest

from bridge.mapping.catalog import load_bms_profile
from tests.support.command import call
from tests.support.devices.bench import configuration, side_by_side, source
from tests.support.devices.bmser import CLOSED, PRECHARGE_FAILED, Bmser
from tests.support.devices.expertpower import ExpertPower
from tests.support.devices.heltec import Heltec
from tests.support.devices.movicom import OVERRIDES, Movicom
from tests.support.devices.pace import Pace
from tests.support.devices.slave import Line, span, zeros
from tests.support.devices.tianpower import TianPower

PROFILES = {
    TianPower: "tianpower",
    ExpertPower: "expertpower",
    Bmser: "bmser-hv",
    Movicom: "movicom-main2",
    Heltec: "heltec",
}
UNTESTED = "untested on hardware"

# For each family, a setting and its frame without the checksum.
ONE_OF_EACH = {
    TianPower: ("charge_switch off", "01 10 2053 0001 02 0001"),
    ExpertPower: ("cell_high_trip 3.65V", "01 10 0044 0001 02 0E42"),
    Bmser: ("contactor open", "01 06 2010 0000"),
    Movicom: ("acknowledge_errors all", "20 10 4100 0002 04 FFFF FFFF"),
    Heltec: ("soc 16", "01 11 0078 0002 01 10"),
}
# The document's own examples, with their checksums.
HELTEC_EXAMPLES = {
    "soc 16": "01 11 0078 0002 0110 8150",
    "capacity_design 60": "01 11 0076 0002 5802 52CC",
    "cell_count 15": "01 11 004B 0002 010F C49C",
    "chemistry lfp": "01 11 004B 0002 0001 44C8",
    "cell_high_trip 4100mV": "01 11 00A9 0002 0410 7E12",
    "cell_low_trip 3": "01 11 00AC 0002 B80B 82D9",
    "charge_hot_trip 50": "01 11 00C8 0002 015A 417D",
    "charge_cold_trip 0": "01 11 00C9 0002 0128 FC98",
    "discharge_hot_trip 50": "01 11 00CA 0002 015A 38BD",
    "discharge_cold_trip 0": "01 11 00CB 0002 0128 8558",
    "discharge_current_trip 40": "01 11 00C2 0002 A00F 60D3",
    "charge_current_trip 20": "01 11 00BF 0002 D007 28DF",
}


def changed(device, registers=None, **attributes):
    device.registers.update(registers or {})
    vars(device).update(attributes)
    return device


def written(device):
    return [request.frame[:-2] for request in device.writes]


@pytest.fixture
def set_(tmp_path):
    def set_(device, setting, *, answer=None, echo=False, profile=None, via=None, **keys):
        """With --yes, unless an `answer` is typed."""
        profile = profile or PROFILES[type(device)]
        with Line(device, echo=echo) as line:
            file = configuration(tmp_path, source(profile, line, **keys))
            consent = ["--yes"] if answer is None else []
            pack = f"{profile}-{device.unit}"
            arguments = "set", file, pack, *setting.split(), *consent
            result = via(*arguments) if via else call(*arguments, input=answer or "")
        assert line.violations == []
        assert "Traceback" not in result.stderr
        return result

    return set_


@pytest.fixture
def succeeds(set_):
    def succeeds(device, setting, frame, keys=None):
        result = set_(device, setting, **(keys or {}))
        assert result.returncode == 0, result.stderr
        assert written(device) == [bytes.fromhex(frame)]
        assert device.requests[-1] not in device.writes, "it is read back"
        assert "reads back as" in result.stdout
        assert UNTESTED in result.stderr
        assert "[y/N]" not in result.stderr

    return succeeds


def test_the_bytes_of_each_write_with_and_without_an_echo(succeeds):
    cases = [
        *((family(), *write, {"echo": True}) for family, write in ONE_OF_EACH.items()),
        (
            changed(TianPower(unit=0), {0x2054: 1}),
            "discharge_switch on",
            "00 10 2054 0001 02 0000",
            {"addresses": [0]},
        ),
        (ExpertPower(), "discharge_current_trip 110A", "01 10 0051 0001 02 2AF8"),
        (ExpertPower(), "discharge_cold_trip -25", "01 10 0061 0001 02 0019"),
        (ExpertPower(), "ambient_cold_trip -20°C", "01 10 0083 0001 02 001E"),
        (
            changed(Bmser(bases=(0x2000, 0x3000)), {0x3010: 0}),
            "contactor close",
            "01 06 3010 0001",
            {"options": {"base_address": 0x3000}},
        ),
        (changed(Movicom("dcba"), busy_reads=4), *ONE_OF_EACH[Movicom]),
    ]
    side_by_side(succeeds, {f"{n}: {case[1]}": case for n, case in enumerate(cases)}, len(cases))


@pytest.mark.parametrize(("setting", "frame"), HELTEC_EXAMPLES.items(), ids=list(HELTEC_EXAMPLES))
def test_heltec_gets_the_frames_that_its_document_prints(succeeds, invoke, setting, frame):
    device = Heltec()
    succeeds(device, setting, frame[:-4], {"via": invoke})
    assert device.writes[0].frame == bytes.fromhex(frame)


@pytest.mark.parametrize(
    ("family", "setting", "remedy"),
    [
        (TianPower, "charge_switch 2", "off"),
        (ExpertPower, "charge_hot_trip 81", "10 to 80 °C"),
        (ExpertPower, "charge_cold_trip -31C", "-30 to 30 °C"),
        (ExpertPower, "cell_high_trip 3.6505", "the nearest is"),
        (Bmser, "contactor 3", "close"),
        (Movicom, "override_interlock 1", "acknowledge_errors"),
        (Heltec, "cell_high_trip 4.501", "2 to 4.5 V"),
        (Heltec, "soc nan", "0 to 100"),
    ],
)
def test_a_wrong_value_or_name_never_reaches_the_line(set_, invoke, family, setting, remedy):
    device = family()
    result = set_(device, setting, via=invoke)
    assert (result.returncode, result.stdout, device.requests) == (2, "", [])
    assert remedy in result.stderr


def test_no_write_is_offered_that_its_document_forbids():
    def addresses(name):
        return {write.address for write in load_bms_profile(name).writes.values()}

    assert addresses("movicom-main2") == {0x4100, 0x5103, 0x5104}, f"no other of {OVERRIDES}"
    assert addresses("expertpower") == set(ExpertPower.writable) - {32, 89}


def test_a_write_that_did_not_take_fails(set_):
    def check(device, setting, message, echo=False):
        result = set_(device, setting, echo=echo)
        assert (result.returncode, result.stdout, len(device.writes)) == (1, "", 1)
        assert message in result.stderr

    def deaf(family):
        return changed(family(), ignores_writes=True), ONE_OF_EACH[family][0]

    def refusing(family):
        return changed(family(), refuses_writes=True), ONE_OF_EACH[family][0]

    failing = changed(Bmser(), {0x2010: 0}, precharge=[1, 2, PRECHARGE_FAILED])
    cases = {
        "precharge": (failing, "contactor close", f"4 (precharge failed), not {CLOSED} (closed)"),
        "tianpower": (*deaf(TianPower), "0 (normal), not 1 (forced off)"),
        "expertpower": (*deaf(ExpertPower), "3.75 V, not 3.65 V"),
        "heltec": (*deaf(Heltec), "58 %, not 16 %"),
        "refused": (*refusing(TianPower), "refuses the write to 0x2053"),
        # The echo of a single write looks just like its confirmation.
        "refused behind an echo": (*refusing(Bmser), "refuses the write to 0x2010", True),
    }
    side_by_side(check, cases)


def test_a_bms_that_stays_busy_is_given_up(set_, invoke, monkeypatch):
    monkeypatch.setattr("bridge.sources.setting.PENDING_FOR", 0.5)
    device = changed(Movicom(), busy_reads=10**6)
    result = set_(device, "acknowledge_errors all", via=invoke)
    assert (result.returncode, result.stdout, len(device.writes)) == (1, "", 1)
    assert "the BMS did not take the write" in result.stderr


def test_it_asks_first(set_):
    def check(answer, status, writes):
        device = TianPower()
        result = set_(device, "charge_switch off", answer=answer)
        assert (result.returncode, len(device.writes)) == (status, writes)
        before_question, question, _ = result.stderr.partition("Set charge_switch to off? [y/N]")
        assert question
        assert UNTESTED in before_question
        assert ("nothing was written" in result.stderr) == (not writes)

    side_by_side(check, {"yes": ("y\n", 0, 1), "Enter": ("\n", 1, 0), "no input": ("", 1, 0)})


def test_another_makers_bms_is_not_written_to(set_, invoke):
    """PACE boards answer this read too, and keep another threshold at the same address."""
    device = changed(Pace(), zeros(span(37, 59)), write_functions=(0x10,), writable=(68,))
    result = set_(device, "cell_high_trip 3.65", profile="expertpower", via=invoke)
    assert (result.returncode, device.writes) == (1, [])
    assert "nothing was written" in result.stderr
    assert "--force" in result.stderr


def test_force_repairs_the_setting_that_makes_a_pack_implausible(set_, invoke):
    device = changed(Heltec(), {75: 0x0100 | 24})
    result = set_(device, "cell_count 16 --force", via=invoke)
    assert (result.returncode, written(device)) == (0, [bytes.fromhex("01 11 004B 0002 01 10")])
    assert "warning: heltec-1" in result.stderr
