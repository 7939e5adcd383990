"""Whole conversations on the kernel's SocketCAN."""

import asyncio
import re
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

from bridge.runtime.waiting import cancel_all
from bridge.sim.inverter import SimulatedInverter
from tests.support.command import ROOT, Running, example_config
from tests.support.inverters import Lines, can_profiles
from tests.support.node import running, target
from tests.support.peers.vcan import Vcan, system
from tests.support.wire import FakeBms, eventually

PATIENCE = 60


@contextmanager
def decoded(channel, dbc):
    """`candump CHANNEL | cantools decode DBC`. With -D, candump outlasts a link that is down."""
    cantools = Path(sys.executable).with_name("cantools")
    with (
        subprocess.Popen(["candump", "-D", channel], stdout=subprocess.PIPE) as dump,
        subprocess.Popen(
            [sys.executable, "-u", cantools, "decode", "--no-strict", "-s", ROOT / "dbc" / dbc],
            stdin=dump.stdout,
            stdout=subprocess.PIPE,
        ) as decode,
    ):
        try:
            yield Lines(decode)
        finally:
            dump.kill()
            decode.kill()


def shown(lines, message, **wanted):
    """Waits for this message with these values, and returns all its signals."""

    def probe():
        for line in list(lines.all):
            if f":: {message}(" in line:
                signals = {k: round(float(v), 3) for k, v in re.findall(r"(\w+): (-?[\d.]+)", line)}
                if signals.items() >= wanted.items():
                    return signals
        return None

    return eventually(probe, f"{message} with {wanted}", PATIENCE)


def test_failure_18_candump_and_cantools_show_the_battery_across_a_link_down(vcan, tmp_path):
    with FakeBms() as bms, decoded(vcan.name, "pylontech-lv.dbc") as lines:
        bms.packs[1] = {0x100C: 800}
        config = example_config(tmp_path, bms.path, vcan.name)
        config.write_text(config.read_text().replace("slcan", "socketcan"))
        with Running("run", config) as gateway, Running("simulate", "pylontech-lv") as inverter:
            printed = Lines(inverter.process)
            assert shown(lines, "Limits", charge_current_limit_a=8) == {
                "charge_voltage_limit_v": 55.2,
                "charge_current_limit_a": 8,
                "discharge_current_limit_a": 100,
                "discharge_voltage_limit_v": 46.4,
            }
            shown(lines, "Charge", soc_pct=58, soh_pct=98)
            shown(lines, "Measurements", voltage_v=52.48, current_a=-12.5, temperature_c=21.5)
            gateway.logged("the inverter is heard on vcan0")

            system(f"ip link set {vcan.name} down")
            gateway.logged(r"vcan0 \(socketcan\) is down; .*`sudo ip link set vcan0 up`")
            bms.packs[1] = {0x100C: 500}
            eventually(lambda: gateway.metrics()["charge_current_limit_amperes"] == 5, "the cut")
            metrics = gateway.metrics()
            assert metrics['target_up{target="pylontech-lv"}'] == 0
            assert metrics['can_frames_total{outcome="dropped",target="pylontech-lv"}'] > 0
            before = len(vcan.charge_limits())
            system(f"ip link set {vcan.name} up")
            shown(lines, "Limits", charge_current_limit_a=5)
            assert set(vcan.charge_limits()[before:]) == {5}, "nothing from before"
            line = "52.48 V, -12.5 A, SOC 58 %; charge 5 A to 55.2 V; discharge 100 A to 46.4 V"
            eventually(lambda: line in printed.all, "the simulated inverter's line")
            assert gateway.log.count("ERROR") == 1
            assert gateway.stop() == 0
            shown(lines, "Limits", charge_current_limit_a=0, discharge_current_limit_a=0)


def test_every_profile_reaches_its_inverter_and_ends_in_zero_limits():
    async def until(**wanted):
        def probe():
            return all(it.values.items() >= wanted.items() for it in inverters)

        await asyncio.to_thread(eventually, probe, wanted, PATIENCE)

    async def play(nodes):
        tasks = [asyncio.create_task(inverter.run()) for inverter in inverters]
        await until(voltage=52.5, current=-10, soc=60, charge_current_limit=80)
        assert {node.status().inverter for node in nodes.all} == {"heard"}
        nodes.allow(0)
        await asyncio.wrap_future(nodes.stop())
        await until(charge_current_limit=0)
        await cancel_all(tasks)

    targets = [target(it, "socketcan", f"vcan{n}") for n, it in enumerate(can_profiles())]
    inverters = list(map(SimulatedInverter, targets))
    with ExitStack() as stack:
        for each in targets:
            stack.enter_context(Vcan(each.bus.channel))
        asyncio.run(play(stack.enter_context(running(*targets))))
