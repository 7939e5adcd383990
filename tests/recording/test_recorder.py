"""Whatever the recorder writes, `replay` must read."""

import asyncio
import importlib.metadata

import pytest

from bridge.recording.events import CanFrame, KeptReply, Outset, Polled
from bridge.recording.file import Setup, read_recording
from bridge.recording.recorder import Recorder, RecorderSettings


def record(folder, *events, replies=(), profiles=None):
    async def play():
        setup = Setup(configuration={}, profiles=profiles or {}, ports=[], stale_after=3.0)
        recorder = Recorder(RecorderSettings(folder, 10.0, 0.0, 1, setup))
        recorder.start(lambda now: Outset(now, replies, ""), 0.0)
        for event in events:
            recorder.add(event)
        recorder.save_now()
        await recorder.close()

    asyncio.run(play())
    return [read_recording(path) for path in folder.iterdir()]


@pytest.mark.parametrize("name", ["bms+heater-1", "Jo's rack, left-1", "x" * 200])
def test_a_pack_or_target_may_be_named_after_any_file(tmp_path, name):
    events = [Polled(1.0, 0, name, "live"), CanFrame(1.0, name, "sent", 0x351, False, b"\x01")]
    ((header, read),) = record(tmp_path, *events, replies=[KeptReply(0.0, name, "live", b"")])
    assert (header.outset.replies[0].pack, list(read)) == (name, events)


def test_a_local_build_can_read_its_own_recordings(tmp_path, monkeypatch):
    monkeypatch.setattr(importlib.metadata, "version", lambda _: "0.2.0+g1a2b3c")
    ((header, _),) = record(tmp_path)
    assert header.release == "0.2.0+g1a2b3c"


def test_the_keys_of_a_profile_come_back_as_they_were(tmp_path):
    profiles = {"#own.yaml": {"choices": {1: "number", "1": "text", "#1": "marked"}}}
    ((header, _),) = record(tmp_path, profiles=profiles)
    assert header.setup.profiles == profiles


def test_failure_33_no_failure_to_write_stops_the_gateway(tmp_path, monkeypatch, caplog):
    def being_upgraded(name):
        raise importlib.metadata.PackageNotFoundError(name)

    monkeypatch.setattr(importlib.metadata, "version", being_upgraded)
    assert record(tmp_path) == []
    assert "cannot record" in caplog.text
