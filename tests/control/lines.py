"""Short cuts to the charge controllers' inputs."""

from dataclasses import replace

from bridge.control.charging.sample import sample_of
from tests.support.timeline import Timeline


def slow(line, stale_after=1e7):
    """With a BMS that may be heard seldom, so that days take few readings."""
    line.settings = replace(line.settings, stale_after=stale_after)
    return line


def rated(line, **changes):
    line.settings = replace(line.settings, rating=replace(line.settings.rating, **changes))
    return line


def sampled(line: Timeline, seconds=1.0, each=None, **changes):
    """The sample of one reading of every pack, which stands for `seconds`."""
    for pack in line.tracks:
        line.tell(1.0, pack, **changes | (each or {}).get(pack, {}))
    return sample_of(list(line.tracks.values()), line.state(1.0), seconds)


def soc(state):
    return state.measurements["soc"]
