"""The serial adapters, on pseudo-terminals. python-can's own drivers are the other side."""

import logging

import can
import pytest

from bridge.errors import DeviceError
from bridge.mapping.can.frame import Packet
from bridge.targets.can import link as can_link
from bridge.targets.can.bus import CanBus, CanSettings
from bridge.targets.can.drivers.framings import FRAMINGS
from bridge.targets.can.tally import Tally
from bridge.targets.can.wire import Answer
from tests.support.node import ON_REQUEST, RARELY, own_profile, running, target
from tests.support.wire import SlcanTap, Terminal, eventually

# The last holds every byte that some framing gives a meaning.
PACKETS = [
    Packet(0x305, False, b""),
    Packet(0x4200, True, bytes(8)),
    Packet(0x55AA, True, bytes.fromhex("AA C0 05 03 55 A5 BB 0D")),
]


class Adapter(Terminal):
    def __init__(self):
        self.received = b""
        super().__init__()

    def consume(self, pending):
        self.received += pending
        return b""


@pytest.fixture(autouse=True)
def no_waiting_for_settings(monkeypatch):
    """robotell waits a second for the adapter to confirm each setting."""
    monkeypatch.setattr("can.interfaces.robotell.robotellBus._writeconfig", lambda *_: None)
    monkeypatch.setattr("can.interfaces.robotell.robotellBus._readconfig", lambda *_: None)


def written_by_python_can(interface, packets, **keys):
    written = []
    with Adapter() as adapter, can.Bus(adapter.path, interface, sleep_after_open=0) as bus:
        getattr(bus, FRAMINGS[interface].port_attribute).write = written.append
        for key, wide, data in packets:
            bus.send(can.Message(arbitration_id=key, is_extended_id=wide, data=data, **keys))
        return [bytes(it) for it in written]


@pytest.mark.parametrize("interface", FRAMINGS)
def test_frames_are_python_cans_in_any_pieces_and_among_noise(interface):
    framing, frames = FRAMINGS[interface], written_by_python_can(interface, PACKETS)
    assert [framing.encode(it) for it in PACKETS] == frames
    (remote,) = written_by_python_can(interface, PACKETS[:1], is_remote_frame=True)
    stream = b"\xaa\xaa\x01" + frames[1][:-3] + b"\r" + bytes(20) + remote + b"".join(frames)
    for size in (1, 5, len(stream)):
        reader = framing.reader(None)
        pieces = (stream[at : at + size] for at in range(0, len(stream), size))
        assert [it for piece in pieces for it in reader.feed(piece)] == PACKETS
    assert framing.reader([(0x4200, True), (0x305, True)]).feed(stream) == PACKETS[1:2]


@pytest.mark.parametrize("interface", FRAMINGS)
def test_a_second_gateway_is_told_that_the_port_is_in_use_and_disturbs_nothing(interface):
    with Adapter() as adapter:
        speed = "@115200" if FRAMINGS[interface].takes_speed else ""
        first = CanBus(CanSettings(interface, adapter.path, 500_000, {}))
        second = CanBus(CanSettings(interface, adapter.path + speed, 500_000, {}))
        first.open()
        frame = FRAMINGS[interface].encode(PACKETS[0])
        first.send(0x305, b"")
        with pytest.raises(DeviceError, match="is in use by another program"):
            second.open()
        first.send(0x305, b"")
        eventually(lambda: adapter.received.endswith(frame * 2), "two frames and nothing between")
        first.close()
        second.open()
        second.close()


@pytest.mark.parametrize("interface", ["seeedstudio", "serial", "robotell"])
def test_an_adapter_is_read_by_the_loop_and_found_again(interface, tmp_path, caplog, monkeypatch):
    monkeypatch.setattr(can_link, "REOPEN_AFTER", 0.02)
    # The driver's reader is what waits 0.1 s, and hides that the adapter is gone.
    monkeypatch.setattr(can.BusABC, "recv", None)
    (request,), port = written_by_python_can(interface, PACKETS[:1]), tmp_path / "port"

    def is_answered(adapter):
        adapter.write(request)
        return b"\x51\x03" in adapter.received

    with Adapter() as one, Adapter() as two:
        port.symlink_to(one.path)
        with running(target(own_profile(tmp_path, ON_REQUEST), interface, str(port))) as nodes:
            eventually(lambda: is_answered(one), "a reply")
            one.unplug()
            eventually(lambda: "went away" in caplog.text, "the loss")
            port.unlink()
            port.symlink_to(two.path)
            eventually(lambda: is_answered(two), "a reply from the new port")
            shutdown = nodes.stop()
            eventually(lambda: is_answered(two) and shutdown.done(), "the last limits")


def test_a_port_without_a_descriptor_is_served_too():
    bus = CanBus(CanSettings("serial", "loop://", 500_000, {}))
    bus.open()
    bus.send(0x305, b"\1")
    assert (bus.descriptor, bus.arrived()) == (None, [Packet(0x305, False, b"\1")])
    bus.close()


class Lawicel(SlcanTap):
    """Refuses to close a closed channel or to open an open one, and on demand each frame."""

    refuses = False

    def consume(self, pending):
        *lines, rest = pending.split(b"\r")
        for line in lines:
            if not line.startswith(b"t"):
                self.write(b"\a" if line == b"C" or line in self.commands else b"\r")
                self.commands.append(line)
            elif self.refuses:
                self.write(b"\a")
            else:
                super().consume(line + b"\r")
        return rest


def test_frames_that_slcan_refuses_are_dropped_and_sent_again(tmp_path, caplog):
    caplog.set_level(logging.INFO, "bridge")
    profile = own_profile(tmp_path, RARELY)
    with Lawicel() as adapter, running(target(profile, "slcan", adapter.path)) as nodes:
        status = nodes.first.status
        eventually(lambda: status().frames["sent"], "a frame")
        assert "refuses" not in caplog.text
        adapter.refuses, dropped = True, status().frames["dropped"]
        nodes.allow(50)
        eventually(lambda: status().frames["dropped"] > dropped + 1, "a second try")
        assert (status().frames["sent"], status().up) == (len(adapter.frames), False)
        adapter.refuses = False
        eventually(lambda: status().up, "the recovery")
        assert adapter.frames[-1][1][2:4] == (500).to_bytes(2, "little")
    assert caplog.text.count("refuses frames") == 1


def test_a_frame_that_comes_while_slcan_is_set_up_is_kept():
    class Hasty(Lawicel):
        def consume(self, pending):
            if b"S6" in pending:
                self.write(b"t3050\r")
            return super().consume(pending)

    with Hasty() as adapter:
        bus = CanBus(CanSettings("slcan", adapter.path, 500_000, {}))
        bus.open()
        assert eventually(bus.arrived, "the frame")[0] == PACKETS[0]
        bus.close()


def hand_over(tally, now):
    tally.expect(now)
    tally.count(taken=True)


def test_an_adapter_that_answers_nothing_has_sent():
    tally = Tally(awaits_answers=True)
    hand_over(tally, 0)
    tally.settle(0.4)
    assert tally.frames == {"sent": 0, "dropped": 0}
    tally.settle(0.5)
    assert tally.frames == {"sent": 1, "dropped": 0}


def test_an_adapter_that_answers_only_to_refuse_recovers_by_silence():
    tally = Tally(awaits_answers=True)
    hand_over(tally, 0)
    tally.hear(Answer.REFUSED, 0.01)
    tally.settle(5)
    assert tally.is_refusing
    hand_over(tally, 5)
    tally.settle(5.5)
    assert (tally.is_refusing, tally.frames) == (False, {"sent": 1, "dropped": 1})
