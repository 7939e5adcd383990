"""`simulate` with a CAN profile: plays the inverter, and prints the battery as that sees it."""

import argparse
import asyncio
import json
import logging
import time
from functools import partial

from bridge.battery.values import QUANTITIES
from bridge.cli.common.arguments import integer
from bridge.cli.common.lifetime import alongside, stop_event
from bridge.cli.text.sections import format_value, print_section
from bridge.errors import DeviceError, InputError
from bridge.mapping.can.profile import CanProfile
from bridge.runtime.notices import Notice
from bridge.runtime.waiting import wait_until
from bridge.sim.inverter import SimulatedInverter
from bridge.targets.can.bus import CanSettings, check_interface
from bridge.targets.can.node import CanTarget

log = logging.getLogger(__name__)

# The frames of one round make one line.
GATHER_FOR = 0.5
LEAST_SILENCE = 5.0
_REMEDY = "is `run` on this bus, with the same profile and options, and is its BMS answering?"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("for an inverter").add_argument
    add("--interface", default="socketcan", help="as python-can names it; default: socketcan")
    add("--channel", default="vcan0", help="default: vcan0")
    bitrate = partial(integer, lowest=10_000, highest=1_000_000)
    add("--bitrate", type=bitrate, help="default: the profile's")
    add("--json", action="store_true", help="print a line of JSON for each change")


def play(profile: CanProfile, arguments: argparse.Namespace) -> int:
    try:
        check_interface(arguments.interface)
    except ValueError as error:
        raise InputError(f"--interface {arguments.interface}: {error}") from None
    channel = int(arguments.channel) if arguments.channel.isdecimal() else arguments.channel
    bitrate = arguments.bitrate or profile.schema.bitrate
    target = CanTarget(
        profile.name, profile, CanSettings(arguments.interface, channel, bitrate, {})
    )
    asyncio.run(_play(target, arguments.duration, as_json=arguments.json))
    return 0


async def _play(target: CanTarget, duration: float | None, *, as_json: bool) -> None:
    began, stop = time.monotonic(), stop_event(duration)
    inverter = SimulatedInverter(target)
    display = _Display(target, inverter, as_json=as_json)
    async with alongside(stop, inverter.run(), display.follow()):
        await stop.wait()
    if inverter.last_frames:
        display.conclude()
    elif duration and time.monotonic() - began >= duration:
        raise DeviceError(f"no battery was heard on {target.bus}; {_REMEDY}")


class _Display:
    def __init__(self, target: CanTarget, inverter: SimulatedInverter, *, as_json: bool) -> None:
        self._target = target
        self._inverter = inverter
        self._as_json = as_json
        self._shown = ""

    async def follow(self) -> None:
        inverter, bus, notice = self._inverter, self._target.bus, Notice(log)
        began, silence = time.monotonic(), _longest_silence(self._target.profile)
        while True:
            await wait_until(inverter.told, time.monotonic() + silence)
            now = time.monotonic()
            if now - max(inverter.heard_at, began) >= silence:
                notice.say(logging.WARNING, f"the battery is silent on {bus}; {_REMEDY}", now)
            elif inverter.last_frames:
                notice.say(logging.INFO, f"the battery is heard on {bus}", now)
                await asyncio.sleep(GATHER_FOR)
                self._show()

    def conclude(self) -> None:
        self._show()
        if not self._as_json:
            rows = [
                (name, self._text(name)) for name in QUANTITIES if name in self._inverter.values
            ]
            print_section("\nLast told", [*rows, ("alarms", ", ".join(self._alarms()) or "none")])

    def _show(self) -> None:
        values, text = self._inverter.values, self._text
        if self._as_json:
            line = json.dumps({"values": values, "alarms": self._alarms()})
        else:
            line = (
                f"{text('voltage')}, {text('current')}, SOC {text('soc')}; "
                f"charge {text('charge_current_limit')} to {text('charge_voltage_limit')}; "
                f"discharge {text('discharge_current_limit')} to {text('discharge_voltage_limit')}"
            )
            line = "; ".join([line, *self._alarms()])
        if values and line != self._shown:
            self._shown = line
            print(line, flush=True)

    def _text(self, name: str) -> str:
        return format_value(self._inverter.values.get(name), QUANTITIES[name].unit)

    def _alarms(self) -> list[str]:
        return [name for name, raised in self._inverter.alarms.items() if raised]


def _longest_silence(profile: CanProfile) -> float:
    periods = [frame.period for frame in profile.frames.values() if frame.period]
    periods += [prompt.period for prompt in profile.prompts]
    return max(LEAST_SILENCE, 2 * min(periods, default=0))
