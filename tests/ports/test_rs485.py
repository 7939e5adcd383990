"""The requests and flags are those of the kernel's asm-generic/ioctls.h and linux/serial.h."""

import fcntl
import struct

import pytest

from bridge.config.loader import load_config
from bridge.errors import DeviceError, InputError
from bridge.ports.serial import open_port
from bridge.ports.settings import PortSettings
from tests.support.wire import FakeBms

TIOCGRS485, TIOCSRS485 = 0x542E, 0x542F
TERMINATE_BUS = 0x20


def opened_on(driver, mode, monkeypatch):
    """`driver` turns the flags that are asked for into those that it takes."""

    def ioctl(descriptor, request, *arguments):
        if request == TIOCSRS485:
            flags, *rest = struct.unpack("8I", arguments[0])
            state[:] = driver(flags), *rest
        if request in (TIOCGRS485, TIOCSRS485):
            return struct.pack("8I", *state)
        return real(descriptor, request, *arguments)

    state, real = [TERMINATE_BUS | 0b010, 1, 2, 0, 0, 0, 0, 0], fcntl.ioctl
    monkeypatch.setattr(fcntl, "ioctl", ioctl)
    with FakeBms() as bms, open_port(PortSettings(bms.path, 9600, rs485=mode)):
        return state[:3]


@pytest.mark.parametrize(
    ("mode", "flags"), [("rts_on_send", 0b011), ("rts_after_send", 0b101), (None, 0b010)]
)
def test_the_mode_is_set_and_the_boards_own_settings_stay(mode, flags, monkeypatch):
    assert opened_on(lambda asked: asked, mode, monkeypatch) == [TERMINATE_BUS | flags, 1, 2]


@pytest.mark.parametrize(("flags", "words"), [(0b011, "the other polarity"), (0, "stays off")])
def test_a_driver_that_quietly_does_something_else_is_named(flags, words, monkeypatch):
    with pytest.raises(DeviceError, match=words):
        opened_on(lambda _: flags, "rts_after_send", monkeypatch)


def test_a_driver_without_the_mode_is_named():
    with FakeBms() as bms, pytest.raises(DeviceError, match=r"no RS-485 mode.*remove `rs485`"):
        open_port(PortSettings(bms.path, 9600, rs485="rts_on_send")).__enter__()


def test_scan_sets_the_mode_and_writes_it_into_its_configuration(invoke, monkeypatch):
    modes = []
    monkeypatch.setattr("bridge.ports.serial.enable_rs485", lambda *it: modes.append(it[2]))
    search = "--rs485", "rts_after_send", "--profile", "tianpower", "--addresses", 1, "--timeout", 1
    with FakeBms(units=range(256)) as bms:
        assert "    rs485: rts_after_send\n" in invoke("scan", bms.path, *search).stdout
    assert set(modes) == {"rts_after_send"}
    assert "only for a serial port" in invoke("scan", "tcp://127.0.0.1:1", *search).stderr


def load(folder, source, target="port: /dev/b"):
    (folder / "c.yaml").write_text(
        "pack: {chemistry: lfp, cells: 16, max_charge_current: 9, max_discharge_current: 9}\n"
        f"sources: [{{profile: tianpower, {source}}}]\n"
        f"targets: [{{profile: growatt-rs485, {target}}}]\n"
    )
    return load_config(folder / "c.yaml")


def test_sources_and_targets_take_the_key(tmp_path):
    config = load(tmp_path, "port: /a, rs485: rts_on_send", "port: /b, rs485: rts_after_send")
    assert config.ports[0].settings.rs485 == "rts_on_send"
    assert config.targets[0].where.rs485 == "rts_after_send"
    assert load(tmp_path, "port: /a, rs485: off").ports[0].settings.rs485 is None


@pytest.mark.parametrize(
    ("source", "target", "words"),
    [
        ("port: 'tcp://c', rs485: rts_on_send", "port: /b", "only for a serial port"),
        ("port: /a", "listen: '127.0.0.1:502', rs485: rts_on_send", "no effect with `listen`"),
        ("port: /a, rs485: true", "port: /b", "rts_on_send"),
        ("port: /a, rs485: rts_on_send}, {profile: eg4-ll, port: /a", "port: /b", "same `rs485`"),
    ],
)
def test_the_key_is_refused_where_it_cannot_work(tmp_path, source, target, words):
    with pytest.raises(InputError, match=words):
        load(tmp_path, source, target)
