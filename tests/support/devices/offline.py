"""A stand-in's registers through its profile into the safety core, with no line and no waiting."""

import struct
from dataclasses import replace
from functools import cache

from prometheus_client import CollectorRegistry

from bridge.control.belief.track import observe
from bridge.mapping.bms.decoder import PackDecoder
from bridge.mapping.bms.interpreter import BlockReply
from bridge.mapping.catalog import load_profile
from bridge.monitor.metrics.collector import GatewayCollector
from tests.support.monitor import snapshot_of

load = cache(load_profile)


def holding(device, registers):
    device.registers.update(registers)
    return device


def poll(line, profile, devices, cells=16):
    """The state after one poll of each pack. A block that its device lacks is left out."""
    line.settings = replace(line.settings, rating=replace(line.settings.rating, cells=cells))
    for pack, device in devices.items():
        for reading in PackDecoder(profile, cells).decode(replies(profile, device)):
            line.tracks[pack] = observe(line.tracks[pack], reading, line.settings)
    return line.state(0.0)


def replies(profile, device):
    return [
        BlockReply(block.name, struct.pack(f"{device.order}{len(words)}H", *words))
        for block in profile.polled
        if set(block.span.addresses) <= device.registers.keys()
        for words in [[device.registers[at] & 0xFFFF for at in block.span.addresses]]
    ]


def scrape(line, profile):
    """Gives the value of a series of pack `a` by its name, and by the name of a detail."""
    snapshot = replace(snapshot_of(line, 0.0), pack_details={"a": profile.details})
    registry = CollectorRegistry(auto_describe=False)
    registry.register(GatewayCollector(lambda: snapshot))
    series = {}
    for sample in (it for family in registry.collect() for it in family.samples):
        if sample.labels.get("pack") == "a":
            name = sample.labels.get("name", sample.name.removeprefix("bms_bridge_"))
            position = sample.labels.get("position")
            series[f"{name} {position}" if position else name] = sample.value
    return series
