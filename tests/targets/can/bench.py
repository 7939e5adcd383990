"""The safety core and one CAN schedule on an injected clock, with an inverter that asks."""

import math
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from bridge.battery.nameplate import Nameplate
from bridge.control.decision import stopped
from bridge.control.views import pack_views
from bridge.mapping.catalog import load_profile
from bridge.targets.board import StateBoard
from bridge.targets.can.schedule import CanSchedule
from tests.support.timeline import Timeline

POLL = 0.25


class Sent(NamedTuple):
    at: float
    identifier: int
    extended: bool
    data: bytes


@cache
def built_in(name, **options):
    return load_profile(name, options=options)


class Bench:
    """`requests` are (identifier, extended, hexadecimal data), sent at 0.5 s past each second."""

    def __init__(
        self, profile, cells=16, requests=(), max_current=100.0, core=Timeline, **settings
    ):
        self.line = core(max_current=max_current, **settings)
        rating = replace(self.line.settings.rating, cells=cells)
        self.line.settings = replace(self.line.settings, rating=rating)
        self.schedule = CanSchedule(profile, Nameplate(rating, len(self.line.tracks)))
        self.board = StateBoard()
        self.requests = requests
        # What the BMS reports; None silences it.
        self.reading = {"voltage": 3.28 * cells, "charge_voltage_limit": None}
        self.silent_packs = set()
        self.now = 0.0
        self.is_deciding = True
        self.log = []

    def report(self, **changes):
        self.reading = {**self.reading, **changes}
        self._decide()

    def hear(self, identifier, extended, data):
        return self.schedule.hear(identifier, extended, bytes.fromhex(data), self.now)

    def stop(self):
        self.is_deciding = False
        self.board.publish(stopped(self.board.current(self.now), self.line.settings))
        self.schedule.begin_shutdown(self.now)

    def run(self, seconds):
        """What is sent in that time."""
        end, start = self.now + seconds, len(self.log)
        while self.now < end:
            if self.now % POLL == 0:
                self._decide()
            if self.now % 1 == 0.5:
                for request in self.requests:
                    self.hear(*request)
            self.flush()
            if self.schedule.is_finished(self.now):
                break
            wake_at = self.schedule.wake_at
            assert wake_at > self.now, "a node would spin"
            self.now = min(wake_at, (math.floor(self.now / POLL) + 1) * POLL, end)
        return self.log[start:]

    def flush(self):
        """What is sent without any time passing."""
        start = len(self.log)
        while packet := self.schedule.take(self.board.view(self.now), self.now):
            self.log.append(Sent(self.now, *packet))
        return self.log[start:]

    def latest(self):
        return {sent.identifier: sent.data for sent in self.log}

    def _decide(self):
        if not self.is_deciding:
            return
        for pack in self.line.tracks if self.reading is not None else ():
            if pack not in self.silent_packs:
                self.line.tell(self.now, pack, **self.reading)
        views = pack_views(list(self.line.tracks.values()), self.line.settings, 0.0, self.now)
        self.board.publish_packs(lambda: views)
        if state := self.line.state(self.now):
            self.board.publish(state)


def identifiers(log):
    return [sent.identifier for sent in log]


def times(log, identifier):
    return [round(sent.at, 6) for sent in log if sent.identifier == identifier]
