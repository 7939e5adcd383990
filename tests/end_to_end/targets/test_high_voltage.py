"""A rack of 224 cells through `run`, to inverters that are written from their protocols."""

import signal
import struct

import pytest

from tests.support.inverters import CELL_VOLTAGE, MAX_CHARGE, MAX_DISCHARGE, gateway
from tests.support.wire import SlcanTap, eventually

CELLS = 224
VOLTAGE = pytest.approx(CELLS * CELL_VOLTAGE, abs=1)
CHARGE_VOLTAGE, FLOAT_VOLTAGE, DISCHARGE_VOLTAGE = 772.8, 750.4, 649.6


def ask(tap, request, last):
    """The frames up to the next with the identifier `last`."""
    tap.frames.clear()
    tap.write(request)
    eventually(lambda: tap.all_of(last), f"the reply {last:#x}")
    return list(tap.frames)


def ask_pylontech(tap, kind=0, last=0x4290):
    return dict(ask(tap, b"T000042008%02X000000000000E3\r" % kind, last))


def pylontech_limits(data):
    high, low, charge, discharge = struct.unpack("<4H", data)
    return high / 10, low / 10, (charge - 30000) / 10, (discharge - 30000) / 10


def byd_limits(data):
    high, low, discharge, charge = (raw / 10 for raw in struct.unpack(">4H", data))
    return high, low, charge, discharge


def check_pylontech(tap):
    status = ask_pylontech(tap)
    assert list(status) == list(range(0x4210, 0x42A0, 0x10))
    voltage, current, temperature, soc, soh = struct.unpack("<3H2B", status[0x4210])
    assert (voltage / 10, current, soc, soh) == (VOLTAGE, 30000 - 180, 65, 100)
    assert 20 <= temperature / 10 - 100 <= 22
    high, low, charge, discharge = pylontech_limits(status[0x4220])
    assert (high, low, discharge) == (CHARGE_VOLTAGE, DISCHARGE_VOLTAGE, -MAX_DISCHARGE)
    assert 0 < charge <= MAX_CHARGE
    assert struct.unpack("<2H", status[0x4230][:4]) == (3291, 3285)
    assert (status[0x4250][0], status[0x4280][:2]) == (2, bytes(2)), "discharging, and free to"
    identity = ask_pylontech(tap, 2, 0x7340)
    assert struct.unpack("<H", identity[0x7320][:2]) == (CELLS,)
    assert identity[0x7330] + identity[0x7340][:1] == b"PYLONTECH"


def check_byd(tap):
    frames = ask(tap, b"t15180100000000000000\r", 0x190)
    assert [key for key, _ in frames[:7]] == [0x250, 0x290, 0x2D0, 0x3D0, 0x3D0, 0x3D0, 0x3D0]
    assert b"".join(data[1:] for _, data in frames[3:7]).rstrip(b"\0") == b"Battery-Box Premium HVS"
    status = eventually(
        lambda: {0x110, 0x150, 0x1D0} <= (got := dict(tap.frames)).keys() and got, "the status"
    )
    high, low, charge, discharge = byd_limits(status[0x110])
    assert (high, low, discharge) == (CHARGE_VOLTAGE, DISCHARGE_VOLTAGE, MAX_DISCHARGE)
    assert 0 < charge <= MAX_CHARGE
    assert struct.unpack(">4H", status[0x150]) == (6500, 10000, 650, 1000)
    voltage, current = struct.unpack(">Hh", status[0x1D0][:4])
    assert (voltage / 10, current) == (VOLTAGE, -180)


def test_224_cells_reach_a_pylontech_and_a_byd_inverter(tmp_path):
    with SlcanTap() as pylontech, SlcanTap() as byd:
        channels = {"pylontech-hv": pylontech.path, "byd-hvs": byd.path}
        with gateway(tmp_path, CELLS, "slcan", channels) as running:
            eventually(lambda: running.metrics().get("charge_current_limit_amperes"), "a limit")
            assert pylontech.frames == byd.frames == [], "neither speaks first"
            check_pylontech(pylontech)
            check_byd(byd)

            running.process.send_signal(signal.SIGTERM)
            running.logged(r"charge limit 0\.0 A.*\[shutdown\]")
            last = ask_pylontech(pylontech, last=0x4280)
            assert running.process.wait(15) == 0
    stopped = FLOAT_VOLTAGE, DISCHARGE_VOLTAGE, 0, 0
    assert (pylontech_limits(last[0x4220]), last[0x4280][:2]) == (stopped, b"\xaa\xaa")
    assert [byd_limits(data) for data in byd.all_of(0x110)[-3:]] == [stopped] * 3
