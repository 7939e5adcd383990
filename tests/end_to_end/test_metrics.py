"""What only a whole gateway can show in its metrics."""

import asyncio
import json
from importlib.metadata import version

from bridge.config.loader import load_config
from bridge.gateway.service import Gateway
from bridge.targets.served import server as register_server
from tests.support.devices.bench import configuration
from tests.support.peers.masters import RtuMaster, TcpMaster, gateway, on_tcp, port_of
from tests.support.wire import eventually

SUNSPEC_MARKER, SUNSPEC_LIMITS = 40000, 40115


def started(folder, bms, tap, **monitor):
    return gateway(
        folder,
        [{"profile": "tianpower", "port": bms.path, "addresses": 1}],
        {
            "profile": "pylontech-lv",
            "name": "can",
            "can": {"interface": "slcan", "channel": tap.path},
        },
        on_tcp(),
        monitor={"listen": "127.0.0.1:0", **monitor},
        failsafe={"stale_after": 2},
    )


def test_each_target_times_a_cut_that_a_reply_causes(tmp_path, bms, tap):
    with started(tmp_path, bms, tap) as run, TcpMaster(port_of(run)) as master:

        def cuts():
            metrics = run.metrics()
            return [
                metrics[f'reaction_seconds_count{{target="{it}"}}'] for it in ("can", "sunspec")
            ]

        tap.next(0x351)
        assert cuts() == [0, 0]
        bms.packs[1] = {0x1006: 0x0001}
        eventually(lambda: cuts() == [1, 0], "the cut on CAN")
        master.words(SUNSPEC_MARKER, 2)
        assert cuts() == [1, 0]
        master.until(SUNSPEC_LIMITS, 0)
        assert cuts() == [1, 1]

        bms.silent = True
        tap.next_limits(0, 0)
        master.words(SUNSPEC_LIMITS)
        assert cuts() == [1, 1]


def test_identity_the_modbus_link_and_no_cells_on_request(tmp_path, bms, tap):
    heard = 'inverter_link{status="heard",target="sunspec"}'
    with started(tmp_path, bms, tap, cell_metrics=False) as run, TcpMaster(port_of(run)) as master:
        assert run.metrics()[heard] == 0
        master.words(SUNSPEC_MARKER, 2)
        tap.next(0x351)
        metrics = run.metrics()
    names = "\n".join(metrics)
    assert metrics[heard] == 1
    assert f'version="{version("bms-bridge")}"}}' in names
    assert 'pack="tianpower-1",profile="tianpower"' in names
    assert 'target_info{profile="pylontech-lv",target="can"}' in metrics
    assert "pack_cell_voltage_max_volts{" in names
    assert "pack_cell_voltage_volts{" not in names


def test_a_modbus_inverter_that_stops_asking_becomes_silent(tmp_path, bms, monkeypatch):
    def talk(gateway, master):
        def link():
            return gateway.snapshot().targets[0].inverter

        eventually(lambda: gateway.snapshot().targets[0].up, "the port")
        master.words(SUNSPEC_MARKER, 2)
        assert link() == "heard"
        monkeypatch.setattr(register_server, "SILENT_AFTER", 0.2)
        eventually(lambda: link() == "silent", "silence")

    async def main(gateway, master):
        stop = asyncio.Event()
        running = asyncio.create_task(gateway.run(stop))
        await asyncio.to_thread(talk, gateway, master)
        stop.set()
        await running

    with RtuMaster() as master:
        file = configuration(
            tmp_path, {"profile": "tianpower", "port": bms.path, "addresses": 1}, cells=16
        )
        more = {
            "targets": {"profile": "sunspec", "port": master.path},
            "monitor": {"listen": "off"},
        }
        file.write_text(json.dumps(json.loads(file.read_text()) | more))
        asyncio.run(main(Gateway(load_config(file)), master))
