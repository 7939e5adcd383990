"""What a stand-in's registers mean, without a line between it and the profile."""

from functools import cache

from bridge.mapping.bms.decoder import PackDecoder
from bridge.mapping.bms.interpreter import BlockReply
from bridge.mapping.catalog import load_profile

load = cache(load_profile)


class Told:
    def __init__(self, profile, device, cells=16):
        self.profile, self.device = load(profile), device
        self._decoder = PackDecoder(self.profile, cells)

    def poll(self, at=0.0, changes=None):
        """Reads every block, and leaves the outcome in `readings`, `values` and `alarms`."""
        self.device.registers.update(changes or {})
        replies = [BlockReply(it.name, self._data(it), at) for it in self.profile.polled]
        self.readings = self._decoder.decode(replies)
        self.values = {name: it for r in self.readings for name, it in r.values.items()}
        self.alarms = {alarm for reading in self.readings for alarm in reading.alarms}
        return self

    def _data(self, block):
        device, span = self.device, block.span
        tables = map(device.window, device.boards) if block.pages else [device.registers]
        addresses = span.addresses[:: 2 if span.counts_bytes else 1]
        words = (table.get(at, 0) & 0xFFFF for table in tables for at in addresses)
        return b"".join(word.to_bytes(2) for word in words)
