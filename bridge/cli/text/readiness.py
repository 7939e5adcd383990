"""What `run` would have to wait for on this machine. It opens no port."""

import os
import socket
from collections.abc import Iterator
from pathlib import Path

from bridge.cli.text.sections import Row, print_section
from bridge.config.loader import Config
from bridge.ports.settings import PortSettings
from bridge.targets.can.drivers.framings import FRAMINGS, port_of
from bridge.targets.can.drivers.netlink import link_report
from bridge.targets.can.faults import bring_up
from bridge.targets.can.node import CanTarget
from bridge.targets.can.settings import CanSettings


def print_obstacles(config: Config) -> None:
    """None of them makes the file wrong: it may be for another machine, or another user."""
    if rows := [(name, problem) for name, problem in _findings(config) if problem]:
        print_section("Not ready on this machine", rows)


def _findings(config: Config) -> Iterator[Row]:
    for port in config.ports:
        yield _port(port.settings.path)
    for target in config.targets:
        if not isinstance(target, CanTarget):
            if isinstance(where := target.where, PortSettings):
                yield _port(where.path)
            else:
                yield str(where), where.obstacle("its `listen`")
        elif target.bus.interface in FRAMINGS:
            yield _port(port_of(target.bus.interface, target.bus.channel))
        elif target.bus.interface == "socketcan":
            yield str(target.bus.channel), _interface_problem(target.bus)
    if config.monitor:
        yield str(config.monitor), config.monitor.obstacle("`monitor.listen`")


def _port(path: str) -> Row:
    if "://" in path:
        return path, ""
    if not os.path.exists(path):  # noqa: PTH110, as Path's raises for a folder that is closed
        return path, "does not exist; plug in the adapter, or see `ls /dev/serial/by-id`"
    if not Path(path).is_char_device():
        return path, "is not a serial port; see `ls /dev/serial/by-id`"
    if not os.access(path, os.R_OK | os.W_OK):
        return path, "may not be opened by this user; run `sudo usermod -aG dialout USER`"
    return path, ""


def _interface_problem(bus: CanSettings) -> str:
    try:
        socket.if_nametoindex(str(bus.channel))
    except (OSError, ValueError):
        return "does not exist; plug in the adapter, or see `ip link`"
    report = link_report(str(bus.channel))
    if report and not report.is_up:
        return f"is down; {bring_up(bus)}"
    if report and report.bitrate and abs(report.bitrate - bus.bitrate) > bus.bitrate / 100:
        return (
            f"runs at {report.bitrate} bit/s, not {bus.bitrate}; take it down and {bring_up(bus)}"
        )
    return ""
