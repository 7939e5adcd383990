"""A Modbus target behind the real safety core, without a port and on an injected clock."""

import struct
from functools import partial
from pathlib import Path

from sunspec2.modbus.client import SunSpecModbusClientDevice
from sunspec2.modbus.modbus import ModbusClientException

from bridge.battery.commands import ControlStatus
from bridge.config.loader import build_config
from bridge.control.views import pack_views
from bridge.documents.yaml_reader import Document
from bridge.modbus.slave import Client, Dialect, answer
from bridge.targets.board import StateBoard
from bridge.targets.served.registers import RegisterFace
from tests.support.timeline import Regulated

CELLS = (3.27, 3.29, *[3.28] * 14)
# What the healthy pack of the timeline lacks to fill every mandatory point.
DETAIL = {
    "voltage": 52.48,
    "soh": 97.0,
    "cycles": 31,
    "cell_voltages": CELLS,
    "cell_temperatures": (22.0, 20.0),
    "serial_number": "PACK-7",
}


class RecordedControls:
    def __init__(self):
        self.state, self.refusals, self.submitted = ControlStatus(), {}, []

    def status(self):
        return self.state

    def refusal(self, command):
        return self.refusals.get(command)

    def submit(self, command, sender):
        self.submitted.append(command)


def configured(target, packs=1, pack=None, **more):
    rating = {"chemistry": "lfp", "cells": 16, "max_charge_current": 100}
    rating = rating | {"max_discharge_current": 100} | (pack or {})
    source = {"profile": "pace", "port": "/dev/null", "addresses": [1]}
    sources = [source | {"port": f"/dev/none{n}"} for n in range(packs)]
    data = {"pack": rating, "sources": sources, "targets": target, **more}
    return build_config(Document(data, {(): (Path("c.yaml"), 1)}))


class Served(Regulated):
    def __init__(self, profile="sunspec", packs=1, pack=None, grace=0.0, **options):
        config = configured({"profile": profile, "port": "/dev/x", "options": options}, packs, pack)
        super().__init__([f"p{n}" for n in range(1, packs + 1)], grace=grace)
        object.__setattr__(self.settings, "rating", config.control.rating)
        self.registers, line = config.targets[0].registers, config.targets[0].registers.line
        reads = frozenset(span.function for span in self.registers.spans)
        self._dialect = Dialect(reads, line.reply_length == "registers", line.unknown_function)
        self.board, self.controls = StateBoard(), RecordedControls()
        self.face = RegisterFace("t", self.registers, self.board, self.controls, lambda: self.now)
        self.state(0.0)

    def state(self, now):
        if state := super().state(now):
            self.board.publish(state)
        tracks = list(self.tracks.values())
        self.board.publish_packs(partial(pack_views, tracks, self.settings, 0.0, now))
        return state

    def settle(self, each=None, **changes):
        """Long enough for the charge limit to have ramped up."""
        self.hold(6, each, **DETAIL | changes)
        return self

    def fall_silent(self):
        self.state(self.now + 3.5)
        return self

    def ask(self, pdu, client="client"):
        client = Client(client) if isinstance(client, str) else client
        pdu = bytes.fromhex(pdu) if isinstance(pdu, str) else pdu
        return answer(pdu, self.face, self._dialect, client)

    def words(self, start, count=1, client="client"):
        reply = self.ask(struct.pack(">BHH", 3, start, count), client)
        assert reply[0] == 3, f"exception {reply[1]}"
        return list(struct.unpack(f">{count}H", reply[-2 * count :]))

    def write(self, start, *words):
        """The exception code, or 0."""
        count = len(words)
        reply = self.ask(struct.pack(f">BHHB{count}H", 16, start, count, 2 * count, *words))
        return reply[1] if reply[0] & 0x80 else 0

    def scan(self):
        device = _Direct(self)
        device.scan()
        return sound(device)


class _Direct(SunSpecModbusClientDevice):
    def __init__(self, served):
        super().__init__()
        self._served = served

    def read(self, address, count):
        address, count = int(address), int(count)
        starts = range(address, address + count, 125)
        replies = [
            self._served.ask(struct.pack(">BHH", 3, at, min(125, address + count - at)))
            for at in starts
        ]
        if any(reply[0] != 3 for reply in replies):
            raise ModbusClientException("refused")
        return b"".join(reply[2:] for reply in replies)


def sound(device):
    """A wrong length often shows only here."""
    assert [model.error_info for model in device.model_list if model.error_info] == []
    return device


def values(group, *names):
    """Scaled by the client. None is the marker for unknown."""
    return [getattr(group, name).cvalue for name in names]


def all_points(group):
    yield from group.points.values()
    for rows in group.groups.values():
        for row in rows:
            yield from all_points(row)
