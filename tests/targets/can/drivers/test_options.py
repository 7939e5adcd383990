"""The keys under `can`, and what `check` says that `run` could not open."""

import ctypes.util
import errno
import socket
import sys

import can
import pytest

from bridge.config.loader import load_config
from bridge.errors import DeviceError, InputError
from bridge.targets.can.bus import CanBus, CanSettings
from bridge.targets.can.drivers.options import driver_options
from tests.support.command import example_config
from tests.support.wire import SlcanTap, eventually


@pytest.fixture
def config(tmp_path):
    def write(keys, port="/dev/null"):
        file = example_config(tmp_path, port)
        file.write_text(file.read_text().replace("slcan, channel: none", keys))
        return file

    return write


@pytest.mark.parametrize(
    ("interface", "key", "written", "meant"),
    [
        ("slcan", "listen_only", "no", False),
        ("slcan", "rtscts", "Off", False),
        ("slcan", "rtscts", 1, True),
        ("slcan", "sleep_after_open", "2 s", 2.0),
        ("slcan", "tty_baudrate", "921600 baud", 921_600),
        ("robotell", "rtscts", "no", False),
        ("serial", "timeout", "50 ms", 0.05),
        ("seeedstudio", "frame_type", "ext", "EXT"),
        ("socketcan", "ignore_rx_error_frames", "no", False),
        ("socketcand", "port", "29536", 29_536),
        ("pcan", "state", "active", can.BusState.ACTIVE),
        ("pcan", "device_id", "0x10", 16),
        ("pcan", "auto_reset", "off", False),
        ("gs_usb", "index", "1", 1),
    ],
)
def test_a_value_reaches_the_driver_with_its_type(interface, key, written, meant):
    options = driver_options(interface, {key: written})
    assert (options.values, options.mistakes, options.doubts) == ({key: meant}, {}, {})
    assert type(options.values[key]) is type(meant)


def test_an_adapter_told_no_is_opened_for_sending(config):
    with SlcanTap() as tap:
        keys = f"slcan, channel: {tap.path}, listen_only: no, rtscts: off, sleep_after_open: 1 ms"
        bus = CanBus(load_config(config(keys)).targets[0].bus)
        bus.open()
        eventually(lambda: "O" in tap.commands, "the opening")
        bus.close()
    assert "L" not in tap.commands


@pytest.mark.parametrize(
    ("keys", "refusal", "in_run"),
    [
        ("slcan, channel: x, sleep_after_open: 2 A", "sleep_after_open: should be a time", "left"),
        ("slcan, channel: x, listen_only: maybe", "should be true or false", "counts as true"),
        ("slcan, channel: x, btr: '001C'", "btr: clashes", "left out"),
        ("slcan, channel: x, bitrate: 400000", "cannot run at 400000", "cannot be opened"),
        ("slcan, channel: x@fast", "channel: should have the port's speed", "cannot be opened"),
        ("seeedstudio, channel: 0", "should be the adapter's port", "cannot be opened"),
        ("socketcan, channel: /dev/ttyACM0", "needs `interface: slcan`", "cannot be opened"),
        ("socketcand, channel: x, port: 1", "host: is needed", "cannot be opened"),
    ],
)
def test_check_refuses_a_mistake_with_which_run_starts(invoke, config, keys, refusal, in_run):
    result = invoke("check", file := config(keys))
    assert result.returncode == 2
    assert result.stderr.count(f"{file}:") == 1
    assert refusal in result.stderr
    assert in_run in load_config(file).warnings[0]


def test_an_unknown_interface_with_keys_is_named(config):
    with pytest.raises(InputError, match="did you mean 'slcan'"):
        load_config(config("slcann, channel: x, rtscts: off"))


def test_a_doubtful_key_is_passed_on_with_a_warning(config):
    loaded = load_config(config("slcan, channel: x, baudrate: 9600, listen_only: yes, rtscts: "))
    assert loaded.targets[0].bus.options == {"baudrate": 9600, "listen_only": True}
    assert "ignored by slcan; did you mean 'tty_baudrate'?" in loaded.warnings[0]
    assert "the inverter is told nothing" in loaded.warnings[1]
    assert "ignored by slcan" in driver_options("slcan", {"timing": {"brp": 2}}).doubts["timing"]


@pytest.mark.parametrize(
    ("interface", "remedy"),
    [
        ("gs_usb", "pip install 'python-can[gs-usb]'"),
        ("pcan", "PCAN-Basic"),
        ("cantact", "python-can[cantact]"),
        ("vector", "only for Windows"),
    ],
)
def test_check_and_run_name_what_to_install(invoke, config, monkeypatch, interface, remedy):
    monkeypatch.setattr(ctypes.util, "find_library", lambda _: None)
    monkeypatch.setattr(can, "Bus", None)
    for module in ("gs_usb", "cantact"):
        monkeypatch.setitem(sys.modules, module, None)
    result = invoke("check", config(f"{interface}, channel: 0"))
    assert (result.returncode, remedy in result.stderr) == (2, True)
    with pytest.raises(DeviceError) as failure:
        CanBus(CanSettings(interface, 0, 500_000, {})).open()
    assert remedy in str(failure.value)


def test_check_lists_what_is_not_there_and_opens_nothing(invoke, config):
    result = invoke("check", config("socketcan, channel: absent0", port="/dev/absent"))
    listed = result.stdout.partition("Not ready on this machine")[2].split()
    assert result.returncode == 0
    for name in ("/dev/absent", "absent0"):
        assert listed[listed.index(name) + 1 :][:3] == ["does", "not", "exist;"]
    with SlcanTap() as tap:
        result = invoke("check", config(f"slcan, channel: {tap.path}@115200"))
    assert (result.returncode, "Not ready" in result.stdout, tap.commands) == (0, False, [])


@pytest.mark.parametrize("code", [errno.EACCES, errno.EADDRNOTAVAIL, errno.EADDRINUSE])
def test_check_lists_an_address_that_cannot_be_had_even_when_free(
    invoke, tmp_path, monkeypatch, code
):
    def bind(*_):
        raise OSError(code, "")

    monkeypatch.setattr(socket.socket, "bind", bind)
    file = example_config(tmp_path, "/dev/null")
    served = "targets:\n  - {profile: growatt-rs485, listen: '127.0.0.1:502'}\n"
    file.write_text(file.read_text().replace("targets:\n", served))
    result = invoke("check", file)
    listed = " ".join(result.stdout.partition("Not ready on this machine")[2].split())
    assert result.returncode == 0
    for key in ("its `listen`", "`monitor.listen`"):
        assert (key in listed) == (code != errno.EADDRINUSE)
