"""One port's schedule against simulated devices, on an injected clock."""

import math
from dataclasses import dataclass

from bridge.battery.chemistry import CHEMISTRIES
from bridge.mapping.catalog import load_profile
from bridge.modbus.messages import Outcome, Reply, Request, parse_reply
from bridge.sim.device import SimulatedDevice
from bridge.sim.pack import SCENARIOS, SimulatedPack
from bridge.sources.plan import PackPlan
from bridge.sources.schedule import PortSchedule
from bridge.sources.session import PackSession

EXCHANGE, TIMEOUT, INTERVAL = 0.0625, 0.375, 0.25


@dataclass(frozen=True)
class Asked:
    at: float
    name: str
    request: Request


class Polling:
    """`failing` holds an outcome by address, block name or both, as in "2.live"."""

    def __init__(self, profile="tianpower", addresses=None, cells=16, device_options=None):
        self.now = 0.0
        self.failing = {}
        self.asked = []
        self.readings = []
        self.believes = True
        self.profile = load_profile(profile)
        addresses = addresses or [self.profile.schema.line.address]
        self.packs = {
            address: SimulatedPack(CHEMISTRIES["lfp"], cells, SCENARIOS["idle"])
            for address in addresses
        }
        self.device = SimulatedDevice(load_profile(profile, options=device_options), self.packs)
        plans = [PackPlan(str(n), n, self.profile, TIMEOUT, 0.0, cells) for n in addresses]
        self.sessions = [PackSession(plan, self._deliver) for plan in plans]
        self._schedule = PortSchedule(self.sessions, lambda: self.now, lambda _: -math.inf)

    def _deliver(self, _pack, reading):
        self.readings.append(reading)
        return self.believes

    def cycle(self):
        before, until = len(self.asked), self.now + INTERVAL
        for session, transfer in self._schedule.cycle(until):
            request, block = transfer.request, transfer.block.name
            name = f"{request.unit}.{block}"
            self.asked.append(Asked(self.now, name, request))
            keys = (key for key in (name, request.unit, block) if key in self.failing)
            outcome = self.failing.get(next(keys, None))
            self.now += TIMEOUT if outcome is Outcome.TIMEOUT else EXCHANGE
            pdu = None if outcome else self.device.answer(request.unit, request.pdu, self.now)
            session.record(transfer, parse_reply(request, pdu) if pdu else Reply(outcome), self.now)
        self.now = max(self.now, until)
        return [asked.name for asked in self.asked[before:]]

    def run(self, seconds):
        end = self.now + seconds
        while self.now < end:
            self.cycle()
        return self

    def times(self, name):
        return [asked.at for asked in self.asked if asked.name == name]

    def latest(self, name):
        return next((r.values[name] for r in reversed(self.readings) if name in r.values), None)
