"""A controller's commands, from SunSpec through `run` to the bytes that a BMS is sent."""

from contextlib import contextmanager

from tests.support.devices.bench import side_by_side, source
from tests.support.devices.bmser import PRECHARGE_FAILED, Bmser
from tests.support.devices.movicom import Movicom
from tests.support.devices.slave import Line
from tests.support.devices.tianpower import TianPower
from tests.support.peers.masters import TcpMaster, gateway, on_tcp, port_of
from tests.support.wire import SlcanTap, eventually

CTRL_HB, ALM_RST, STATE, LIMITS, SET_OP = 40089, 40090, 40092, 40115, 40120


@contextmanager
def controlled(folder, profile, device, *more, control=True, **options):
    with Line(device) as line:
        sources = [source(profile, line, control=control)]
        targets = on_tcp(options=options), *more
        with gateway(folder, sources, *targets) as run, TcpMaster(port_of(run)) as master:
            eventually(lambda: master.words(STATE) != [2], "a first reading")
            yield run, master
        assert line.violations == []


def written(device):
    return [repr(request) for request in device.writes if request.start != 0x4000]


def contactor(folder):
    rack = Bmser()
    with SlcanTap() as tap:
        can = {"profile": "pylontech-lv", "can": {"interface": "slcan", "channel": tap.path}}
        with controlled(folder, "bmser-hv", rack, can) as (run, master):
            assert master.words(40087) + master.words(STATE) == [0, 3]
            assert master.write_one(SET_OP, 2) == 0
            assert master.words(LIMITS, 2) + master.words(STATE) + master.words(SET_OP) == [
                0,
                0,
                6,
                2,
            ]
            tap.next_limits(0, 0)
            assert written(rack) == []
            rack.registers.update({0x2101: 0, 0x2102: 0})
            master.until(STATE, 1)
            assert master.write_one(SET_OP, 1) == 0
            master.until(LIMITS + 1, 750)
            run.logged("bmser-hv-1: `connect` is done")
            assert "is lost" not in run.log
    assert written(rack) == ["01 06 20 10 00 00", "01 06 20 10 00 01"]


def failed_precharge(folder):
    rack = Bmser()
    rack.registers.update({0x2010: 0, 0x2101: 0, 0x2102: 0})
    rack.precharge = [1, PRECHARGE_FAILED]
    with controlled(folder, "bmser-hv", rack) as (run, master):
        assert (master.words(STATE) + master.words(SET_OP), written(rack)) == ([1, 2], [])
        assert master.write_one(SET_OP, 1) == 0
        run.logged("`connect` failed: contactor reads back as precharge failed")
        assert (master.write_one(SET_OP, 1), master.words(STATE)) == (4, [99])
    assert written(rack) == ["01 06 20 10 00 01"]


def switches_under_load_and_through_a_stop(folder):
    pack = TianPower()
    with controlled(folder, "tianpower", pack) as (run, master):
        assert master.write_one(SET_OP, 2) == 0
        run.process.terminate()
        assert run.process.wait(40) == 0
    assert written(pack) == ["01 10 20 53 00 01 02 00 01", "01 10 20 54 00 01 02 00 01"]


def acknowledgement(folder):
    bms = Movicom()
    with controlled(folder, "movicom-main2", bms) as (run, master):
        assert (master.write_one(SET_OP, 2), master.write_one(ALM_RST, 1)) == (3, 0)
        run.logged("`acknowledge` is done")
    assert written(bms) == ["20 10 41 00 00 02 04 ff ff ff ff"]


def without_control(folder):
    rack = Bmser()
    with controlled(folder, "bmser-hv", rack, control=False) as (run, master):
        assert [master.write_one(SET_OP, word) for word in (2, 1)] == [3, 0]
        run.logged("refused `disconnect` from 127.0.0.1: that needs `control: true`")
        master.until(LIMITS, 600, 750)
    assert written(rack) == []


def controller_watchdog(folder):
    with controlled(folder, "tianpower", TianPower(), controller_timeout="2 s") as (run, master):
        master.until(LIMITS, 0, 0)
        run.logged(r"heartbeat has stopped \[controller\]")
        assert master.write_one(CTRL_HB, 1) == 0
        master.until(LIMITS + 1, 900)


def closed_for_the_inverter(folder):
    rack = Bmser()
    rack.registers.update({0x2010: 0, 0x2101: 0, 0x2102: 0})

    def says_closed(wish):
        """A SolaX's wish and its request for the status, until the battery agrees."""
        tap.frames.clear()
        tap.write(b"T000018718020001000%d000000\rT0000187180100010000000000\r" % wish)
        eventually(lambda: tap.all_of(0x1875), "the status")
        return tap.all_of(0x1875)[0][4]

    with Line(rack) as line, SlcanTap() as tap:
        can = {"profile": "solax", "can": {"interface": "slcan", "channel": tap.path}}
        sources = [source("bmser-hv", line, control=True, connect="auto")]
        with gateway(folder, sources, can) as run:
            run.logged(r"\[switch\]")
            assert (says_closed(0), written(rack)) == (0, [])
            eventually(lambda: says_closed(1), "a closed contactor")
            assert says_closed(0) == 0
            eventually(lambda: len(written(rack)) == 2, "the contactor opened")
    assert written(rack) == ["01 06 20 10 00 01", "01 06 20 10 00 00"]


def test_rule_11_commands(tmp_path):
    cases = contactor, failed_precharge, switches_under_load_and_through_a_stop
    cases += acknowledgement, without_control, controller_watchdog, closed_for_the_inverter
    side_by_side(lambda check: check(tmp_path), {it.__name__: [it] for it in cases}, len(cases))
