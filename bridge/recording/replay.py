"""Runs a recording through the real framing, decoding and control, on the recording's own time."""

import contextlib
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from bridge.battery.limits import Term
from bridge.control.core import Core
from bridge.control.regulator import Memory
from bridge.control.settings import ControlSettings
from bridge.mapping.bms.interpreter import BlockReply
from bridge.modbus.line import Exchange, Line
from bridge.modbus.master import expired
from bridge.modbus.messages import Reply, Request, WriteMethod, parse_request
from bridge.modbus.rtu.line import RtuLine
from bridge.modbus.tcp.line import TcpLine, first_frame
from bridge.ports.settings import PortSettings
from bridge.recording.events import Asked, Closed, Decided, Decision, Event, Expired, Heard, Polled
from bridge.recording.file import Header
from bridge.sources.plan import PortPlan
from bridge.sources.session import PackSession

# A recording that begins in mid-run lacks the ramps and holds of before. They have ended by then.
SETTLES_WITHIN = 10.0


@dataclass(frozen=True, slots=True)
class Step:
    at: float
    replayed: Decision | None
    recorded: Decision | None
    is_settling: bool

    @property
    def differs(self) -> bool:
        return self.replayed != self.recorded and not self.is_settling


class Replay:
    def __init__(
        self, header: Header, settings: ControlSettings, ports: Sequence[PortPlan], memory: Memory
    ) -> None:
        # Replies that fit no block of these profiles.
        self.unused = 0
        self._header, self._core = header, Core(settings, header.started_at, memory)
        self._sessions = {
            pack.name: PackSession(pack, self._core.observe, port.slow_round_time)
            for port in ports
            for pack in port.packs
        }
        profiles = (session.plan.profile for session in self._sessions.values())
        writes = {code: way for it in profiles for code, way in it.write_methods.items()}
        self._ports = [_Port(PortSettings(**dict(it)), writes) for it in header.setup.ports]
        for name, session in self._sessions.items():
            kept = (reply for reply in header.outset.replies if reply.pack == name)
            session.resume([BlockReply(reply.block, reply.data, reply.at) for reply in kept])

    def steps(self, events: Iterable[Event]) -> Iterator[Step]:
        """Control runs at the moments at which it ran. Raises ValueError for what cannot be."""
        decided_at = -math.inf
        for event in events:
            if isinstance(event, Decided):
                if event.at < decided_at:
                    raise ValueError(f"the decision at {event.at} is earlier than the one before")
                decided_at = event.at
                yield self._decide(event)
            elif isinstance(event, Asked | Heard | Expired | Polled | Closed):
                if event.port >= len(self._ports):
                    raise ValueError(f"an event is of port {event.port}, which it does not list")
                self._carry(self._ports[event.port], event)

    def _carry(self, port: "_Port", event: Asked | Heard | Expired | Polled | Closed) -> None:
        match event:
            case Asked():
                port.ask(event)
            case Heard():
                port.hear(event)
            case Expired():
                port.expire(event)
            case Polled():
                port.packs.add(event.pack)
                self._record(port, event)
            case Closed():
                for name in port.packs & self._sessions.keys():
                    self._sessions[name].start_afresh()

    def _record(self, port: "_Port", event: Polled) -> None:
        if port.exchange is None or port.reply is None:
            return
        session = self._sessions.get(event.pack)
        block = session.plan.profile.blocks.get(event.block) if session else None
        if session and block and block in session.plan.profile.polled:
            transfer = session.transfer(block)
            if transfer.request == port.exchange.request:
                session.record(transfer, port.reply, event.at)
                return
        self.unused += not self._is_settling(event.at)

    def _decide(self, event: Decided) -> Step:
        state = self._core.decide(event.at, [term for term in Term if term in event.holds])
        decision = Decision.of(state) if state else None
        return Step(event.at, decision, event.decision, self._is_settling(event.at))

    def _is_settling(self, now: float) -> bool:
        begins = self._header.outset.at
        return begins > self._header.started_at and now < begins + SETTLES_WITHIN


class _Port:
    def __init__(self, settings: PortSettings, writes: dict[int, WriteMethod]) -> None:
        self.packs: set[str] = set()
        self.exchange: Exchange | None = None
        self.reply: Reply | None = None
        self._settings, self._writes = settings, writes
        self._is_rtu = settings.endpoint is None or settings.endpoint.is_rtu
        self._line: Line | None = None

    def ask(self, event: Asked) -> None:
        self.exchange = self.reply = None
        if (request := self._request(event.frame)) is None:
            return
        if self._line is None:
            gap, before = self._settings.frame_gap, int.from_bytes(event.frame[:2]) - 1
            self._line = RtuLine(gap, _ignore) if self._is_rtu else TcpLine(_ignore, before)
        request = replace(request, reply_unit=event.reply_unit)
        self.exchange = Exchange(
            request, event.at, self._settings.wire_time(request), event.timeout
        )
        self._line.begin(self.exchange, event.overheard)

    def hear(self, event: Heard) -> None:
        if self._line and self.exchange and self.reply is None:
            self.reply = self._line.feed(event.data, event.at)

    def expire(self, event: Expired) -> None:
        if self._line and self.exchange and self.reply is None:
            self.reply = expired(self._line, self.exchange, event.at)

    def _request(self, frame: bytes) -> Request | None:
        with contextlib.suppress(ValueError, IndexError):
            if self._is_rtu:
                request = parse_request(frame[0], frame[1:-2], self._writes)
            else:
                found = first_frame(frame)
                request = found and parse_request(found[0].unit, found[0].pdu, self._writes)
            # Building its bytes checks the quantity.
            return request if request and request.pdu and request.reply_start else None
        return None


def _ignore(_event: object) -> None:
    pass
