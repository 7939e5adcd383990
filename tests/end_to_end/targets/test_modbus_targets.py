"""`run` between stand-ins for a BMS and for each kind of Modbus master."""

import json
import signal
import socket
import struct
import time
from contextlib import ExitStack

import pytest
from sunspec2.modbus.client import SunSpecModbusClientDeviceTCP

from tests.support.command import call
from tests.support.devices.bench import configuration, side_by_side, source
from tests.support.devices.bmser import Bmser
from tests.support.devices.slave import Line
from tests.support.devices.tianpower import TianPower
from tests.support.peers.masters import RtuMaster, TcpMaster, gateway, on_tcp, port_of, read_pdu
from tests.support.served import sound, values
from tests.support.wire import eventually, with_crc

LIMITS = 40115


def scanned(port, is_complete):
    def scan():
        device = SunSpecModbusClientDeviceTCP(1, "127.0.0.1", port, timeout=15)
        device.scan()
        return device if is_complete(sound(device)) else None

    return eventually(scan, "a scan with every value", patience=60)


def sixteen_packs(folder):
    packs = [TianPower(unit) for unit in range(16)]
    packs[4].registers.update({0x1001: 2000, 0x1007: 0x0D00, 0x1008: 740, 0x100D: 3301})
    with Line(*packs) as line:
        sources = [source("tianpower", line, addresses=list(range(16)))]
        with gateway(folder, sources, on_tcp()) as run:
            device = scanned(port_of(run), lambda it: it.models[802][0].AChaMax.cvalue == 1280)
    names = "AHRtg", "WHRtg", "SoC", "V", "A", "W", "ADisChaMax", "CellVMax", "CellVMaxStr"
    # At 3200 A the current's scale is 1 A, and power and energy count in 10 W and 100 Wh.
    assert values(device.models[802][0], *names) == [
        1680,
        86000,
        59,
        52.5,
        168,
        8800,
        1440,
        3.301,
        5,
    ]
    assert [row.StrSoC.cvalue for row in device.models[803][0].string] == [
        *[58] * 4,
        74,
        *[58] * 11,
    ]
    assert [values(it, "Idx", "A") for it in device.models[804][3:5]] == [[4, 12], [5, -20]]


def cluster(folder):
    rack, options = Bmser(cells=224), {"model_805": True, "cells_per_module": 16}
    with Line(rack) as line:
        sources = [source("bmser-hv", line, options={"probes": 224})]
        with gateway(folder, sources, on_tcp(options=options), cells=224) as run:
            device = scanned(port_of(run), lambda it: all_known(it.models[805]))
    names = "V", "VMax", "VMin", "A", "W", "AChaMax", "ADisChaMax", "SoC"
    assert values(device.models[802][0], *names) == [735, 761.6, 672, 12.5, 9190, 60, 75, 58]
    cells = [cell for module in device.models[805] for cell in cells_of(module)]
    assert [cell.CellV.value for cell in cells] == rack.cells
    assert [cell.CellTmp.value for cell in cells] == rack.probes


def cells_of(module):
    return module.groups["lithium-ion-module-cell"]


def all_known(modules):
    return all(None not in values(cells_of(it)[0], "CellV", "CellTmp") for it in modules)


def test_pysunspec2_scans_a_large_bank_and_a_high_voltage_cluster(tmp_path):
    side_by_side(lambda check: check(tmp_path), {"bank": [sixteen_packs], "cluster": [cluster]})


def data_of(reply):
    return list(struct.unpack(f">{reply[2] // 2}H", reply[3:-2]))


def text_of(words):
    return struct.pack(f">{len(words)}H", *words).rstrip(b"\0").decode()


def growatt_sequence(master):
    master.until(0x19, 8000)
    master.until(0x71, 3276)
    assert data_of(master.exchange("01 03 00 01 00 0F 54 0E")) == [0x100, 0x100, *[0] * 13]
    assert data_of(master.exchange("01 03 00 70 00 11 84 1D")) == [
        0,
        3276,
        3286,
        *[3281] * 13,
        3285,
    ]
    assert data_of(master.exchange("01 03 00 10 00 1B 04 04")) == [
        *(0xFB1E, 0, 0, 0x006B, 0, 58, 5250, 0xFB1E, 22, 8000, 5800, 10000, 0x0101, 0),
        *(31, 0, 97, 5450, 0, 9000, 0, 3286, 3276, 2, 1, 16, 0),
    ]


def voltronic_sequence(master):
    assert master.exchange("01 03 00 10 00 01 85 CF") == with_crc(bytes.fromhex("01 03 0001 0010"))
    assert master.exchange("01 03 00 70 00 01 85 D1") == with_crc(bytes.fromhex("01 03 0001 0221"))
    assert master.exchange("01 03 00 74 00 01 C4 10") == with_crc(bytes.fromhex("01 03 0001 00C0"))


def fronius_sequence(master):
    master.until(307, 4200)
    assert master.exchange("15 03 00 64 00 02 86 C0").hex(" ") == "15 03 04 53 49 00 01 af 60"
    assert text_of(master.words(102, 16)) == "BYD"
    assert text_of(master.words(118, 16)) == "BYD Battery-Box Premium HV"
    assert master.exchange("15 03 00 A6 00 02 27 3C").hex(" ") == "15 03 04 00 01 00 00 ff f2"
    assert text_of(master.words(100, 68)[50:66]) == "P030T020Z1911180001"
    assert data_of(master.exchange("15 03 00 C8 00 0D 06 E5"))[2:7] == [
        5376,
        10240,
        10240,
        545,
        464,
    ]
    greeting = "15 10 01 90 00 09 12 00 01 FF 00 00 3C 00 00 00 00 61 F5 7E 49 00 00 00 01 AF C2"
    for request, reply in (
        (greeting, "15 10 01 90 00 09 02 CA"),
        ("15 03 01 91 00 01 D7 0F", "15 03 02 FF 00 C9 B7"),
        ("15 10 01 91 00 01 02 00 FF 15 51", "15 10 01 91 00 01 52 CC"),
        ("15 10 01 90 00 01 02 00 02 D5 01", "15 10 01 90 00 01 03 0C"),
    ):
        assert master.exchange(request) == bytes.fromhex(reply)
    assert master.words(400, 3) == [2, 0x00FF, 60]
    live = data_of(master.exchange("15 03 01 2C 00 18 86 E1"))
    assert live[:14] == [3, 0, 130, 5800, 5120, 2970, 4725, 4200, 525, 656, 525, 656, 210, 230]
    assert live[22:] == [270, 9700]
    assert master.words(1000, 100) == [0] * 100


def voltronic_words(master, start, count):
    return list(struct.unpack(f">{count}H", master.ask(read_pdu(start, count))[3:]))


@pytest.mark.parametrize("echo", [False, True])
def test_every_target_at_once_answers_its_inverter_and_shows_a_lost_bms(tmp_path, echo):
    units = {"growatt-rs485": 1, "voltronic-lib": 1, "byd-fronius": 21, "bmser-hv": 1, "sunspec": 7}
    with ExitStack() as stack:
        line = stack.enter_context(Line(pack := TianPower()))
        masters = {name: stack.enter_context(RtuMaster(unit, echo)) for name, unit in units.items()}
        targets = [{"profile": name, "port": it.path} for name, it in masters.items()]
        targets[-1]["address"] = 7
        sources, failsafe = [source("tianpower", line)], {"stale_after": "7 s"}
        run = stack.enter_context(gateway(tmp_path, sources, *targets, failsafe=failsafe))
        for name, unit in units.items():
            run.logged(f"{name}: serving unit {unit} on /dev/pts")
        growatt, voltronic, fronius, bmser, sunspec = masters.values()
        growatt_sequence(growatt)
        voltronic_sequence(voltronic)
        fronius_sequence(fronius)
        assert bmser.words(0x2100, 5) + bmser.words(0x216C, 2) == [525, 125, 1, 58, 97, 800, 900]
        assert (sunspec.write_one(40089, 5), sunspec.words(40089)) == (0, [5])
        scale_factors = sunspec.words(40122, 12)
        for master in masters.values():
            master.heard = b""
            master.write(with_crc(b"\x63" + read_pdu(100)))

        pack.unit = 99
        sunspec.until(LIMITS, 0, 0)
        assert [it.heard for it in (growatt, voltronic, fronius, bmser)] == [b""] * 4
        assert sunspec.words(40092) + sunspec.words(40096, 2) == [99, 0, 1]
        assert sunspec.words(40122, 12) == scale_factors
        assert growatt.words(0x13, 4) == [0x000F, 0x0200, 58, 5250]
        assert growatt.words(0x19) + growatt.words(0x23) == [0, 0]
        assert voltronic_words(voltronic, 0x70, 5) == [536, 464, 0, 0, 0]
        assert fronius.words(300) + fronius.words(306, 2) == [4, 0, 0]
        assert bmser.words(0x2142, 3) + bmser.words(0x216C, 2) == [4, 0, 8, 0, 0]


def test_a_master_made_for_a_bmser_rack_reads_another_battery_through_the_gateway(tmp_path):
    with (
        Line(TianPower()) as line,
        gateway(tmp_path, [source("tianpower", line)], on_tcp("bmser-hv")) as run,
    ):
        rack = {"profile": "bmser-hv", "port": f"tcp://127.0.0.1:{port_of(run, 'bmser-hv')}"}
        done = call("read", configuration(tmp_path, rack | {"gap": 0}), "--json")
    (pack,) = json.loads(done.stdout)["packs"]
    names = "voltage", "current", "soc", "discharge_current_limit", "charge_switch"
    assert [pack["values"][name] for name in names] == [52.5, -12.5, 58, 90, True]
    assert pack["alarms"] == []


def test_rule_10_a_client_that_polls_gets_the_zero_limits_before_the_gateway_exits(tmp_path):
    with (
        Line(TianPower()) as line,
        gateway(tmp_path, [source("tianpower", line)], on_tcp()) as run,
        TcpMaster(port_of(run)) as master,
    ):
        assert master.words(LIMITS + 1) == [900]
        run.process.send_signal(signal.SIGTERM)
        run.logged(r"\[shutdown\]")
        time.sleep(2.5)
        assert master.words(40081) == [580]
        assert master.words(LIMITS, 2) == [0, 0]
        assert run.process.wait(15) == 0


def test_rule_1_and_ports_that_cannot_be_had_at_first(tmp_path):
    link = tmp_path / "adapter"
    with (
        Line() as line,
        socket.create_server(("127.0.0.1", 0)) as occupier,
        RtuMaster() as inverter,
    ):
        port = occupier.getsockname()[1]
        targets = (
            on_tcp(listen=f"127.0.0.1:{port}"),
            {"profile": "growatt-rs485", "port": str(link)},
        )
        with gateway(tmp_path, [source("tianpower", line, timeout=0.3)], *targets) as run:
            run.logged("cannot serve sunspec on .*: address already in use; stop the program")
            run.logged("adapter does not exist; plug in")
            occupier.close()
            link.symlink_to(inverter.path)
            with TcpMaster(port_of(run)) as master:
                assert master.words(40092) + master.words(LIMITS, 2) == [2, 0, 0]
            run.logged("growatt-rs485: serving")
            assert inverter.words(0x19) + inverter.words(0x23) == [0, 0]
            inverter.unplug()
            run.logged("adapter went away")
            assert run.stop() == 0
