"""Finds the reply to the open request among whatever an RTU line carries, and names the rest.

It goes by unit, function, length and checksum, never by pauses, which USB adapters distort.
pymodbus's client is not used: it takes a late reply for the next one, and is lost after an echo.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from bridge.modbus.line import QUIET, Exchange, Report
from bridge.modbus.messages import (
    EXCEPTION_FLAG,
    LineEvent,
    Outcome,
    ReadRequest,
    Reply,
    Request,
    parse_reply,
    parse_request,
    replying_unit,
)
from bridge.modbus.rtu import framing as rtu
from bridge.modbus.rtu.framing import Kind
from bridge.modbus.rtu.outstanding_replies import OutstandingReplies, OutstandingReply

MAX_HEARD = 4 * rtu.MAX_FRAME
# How long after its time-out a reply is still reckoned with, at least.
LATEST_REPLY = 3.0
# Where all requests look alike, each reply hands the doubt on to the next. It ends after this many
# times the above without a time-out.
_LONGEST_DOUBT = 3
_FOREIGN_TIMEOUT = 1.0
_LEAST_PAUSE = 0.01


def _shape(request: Request) -> bytes:
    return bytes([replying_unit(request)]) + request.reply_start


@dataclass(slots=True)
class _Open:
    """The exchange under way."""

    exchange: Exchange
    sent: bytes
    shape: bytes
    refusal: bytes
    length: int
    # What the unit owed when it was asked.
    arrears: list[OutstandingReply]
    # A reply has come that no earlier request accounts for.
    is_answered: bool = False
    # Fitting replies that may belong to an earlier request, and those requests.
    doubted: list[Reply] = field(default_factory=list)
    rivals: list[OutstandingReply] = field(default_factory=list)
    doubted_refusal: Reply | None = None
    events: set[LineEvent] = field(default_factory=set)
    got_wrong_length: bool = False
    last_chunk_at: float = -math.inf
    bytes_since_pause: int = 0


class RtuLine:
    def __init__(self, frame_gap: float, report: Report) -> None:
        self.wake_at = math.inf
        self.heard = b""
        self._pause = max(frame_gap, _LEAST_PAUSE)
        self._quiet = max(2 * frame_gap, QUIET)
        self._report = report
        self._outstanding = OutstandingReplies()
        self._echoes = False
        self._last_unit: int | None = None
        self._open: _Open

    def free_at(self, request: Request) -> float:
        outstanding = self._outstanding.against(
            _shape(request), rtu.frame(request.unit, request.pdu)
        )
        return max((owed.hold_until for owed in outstanding), default=-math.inf)

    def begin(self, exchange: Exchange, overheard: bytes) -> bytes:
        request, now = exchange.request, exchange.sent_at
        for event in set(self._explain((self.heard + overheard)[-MAX_HEARD:], None, now)):
            self._report(event)
        self._outstanding.forget(now)
        self.heard, self.wake_at = b"", exchange.deadline
        shape = _shape(request)
        self._last_unit = shape[0]
        self._open = _Open(
            exchange,
            sent=rtu.frame(request.unit, request.pdu),
            shape=shape,
            refusal=bytes((shape[0], request.function | EXCEPTION_FLAG)),
            length=request.reply_length + rtu.OVERHEAD,
            arrears=self._outstanding.of_unit(shape[0]),
        )
        return self._open.sent

    def feed(self, chunk: bytes, now: float) -> Reply | None:
        it = self._open
        paused = now - it.last_chunk_at > self._pause
        it.bytes_since_pause = len(chunk) + (0 if paused else it.bytes_since_pause)
        it.last_chunk_at = now
        self.heard += chunk
        while reply := self._take_reply(now, is_final=False):
            if self._is_beyond_doubt(reply):
                if it.doubted_refusal:
                    it.events.add(LineEvent.LATE_REPLY)
                return self._close(reply, now)
        if len(self.heard) > MAX_HEARD:
            self._pass_over(len(self.heard) - rtu.MAX_FRAME, now)
        self.wake_at = self._next_look(now)
        return None

    def expire(self, now: float) -> Reply:
        it = self._open
        last = self._take_reply(now, is_final=True)
        refusal = last if last and self._is_beyond_doubt(last) else it.doubted_refusal
        is_damaged = self._holds_damaged_reply(whole=False)
        self._pass_over(len(self.heard), now, is_damaged=is_damaged)
        if it.doubted:
            return self._close(self._verdict(is_damaged or refusal is not None), now)
        if is_damaged or it.got_wrong_length:
            # Unless the unit was behind, it was this request's reply that got damaged.
            it.is_answered |= not it.arrears
            return self._close(Reply(Outcome.GARBLED), now)
        return self._close(refusal or Reply(Outcome.TIMEOUT), now)

    def _is_beyond_doubt(self, reply: Reply) -> bool:
        """Books a fitting reply, and sets it aside if it may be an earlier request's."""
        it, outstanding = self._open, self._outstanding
        if reply.outcome is Outcome.OK:
            start, rivals = it.shape, outstanding.against(it.shape, it.sent)
            if is_doubted := bool(rivals or it.doubted):
                it.doubted.append(reply)
                it.rivals += rivals
        else:
            start = it.shape[:2]
            if is_doubted := bool(it.doubted) or outstanding.may_be_refused(start, it.sent):
                it.doubted_refusal = reply
        if not outstanding.pay(start):
            it.is_answered = True
            outstanding.write_off(outstanding.of_unit(it.shape[0]))
        return not is_doubted

    def _verdict(self, more_came: bool) -> Reply:
        """One reply to a repeated question is its answer. Anything else is asked again."""
        it = self._open
        is_repeat = all(owed.request == it.sent for owed in it.rivals)
        if len(it.doubted) == 1 and not more_came and is_repeat:
            return it.doubted[0]
        is_foreign = any(owed.foreign for owed in it.rivals)
        it.events.add(LineEvent.OTHER_MASTER if is_foreign else LineEvent.LATE_REPLY)
        return Reply(Outcome.GARBLED)

    def _owe(self, outcome: Outcome, now: float) -> None:
        """Whatever came may have been an earlier reply, so this one may be yet to come."""
        it, timeout = self._open, self._open.exchange.timeout
        latest = max(LATEST_REPLY, 3 * timeout)
        if outcome is Outcome.TIMEOUT:
            since, hold_until = now, it.exchange.sent_at + 2 * timeout
        else:
            since = max((owed.since for owed in it.arrears), default=now)
            hold_until = now + timeout
        forget_at = min(now + latest, since + _LONGEST_DOUBT * latest)
        self._outstanding.add(
            OutstandingReply(it.shape, it.sent, hold_until, forget_at, since=since)
        )
        if outcome is Outcome.OK:
            self._outstanding.note_answer(it.sent)

    def _next_look(self, now: float) -> float:
        it = self._open
        if it.doubted:
            # If that was the late reply, the device now answers the open request too.
            linger = it.exchange.wire_time + self._quiet
            return min(now, it.exchange.deadline) + linger
        if self._holds_damaged_reply(whole=True):
            return min(now + self._quiet, it.exchange.deadline)
        return it.exchange.deadline

    def _close(self, reply: Reply, now: float) -> Reply:
        it = self._open
        if not it.is_answered:
            self._owe(reply.outcome, now)
        if isinstance(it.exchange.request, ReadRequest):
            self._echoes = LineEvent.ECHO in it.events
        for event in it.events:
            self._report(event)
        return reply

    def _take_reply(self, now: float, *, is_final: bool) -> Reply | None:
        """The first intact frame that fits, taken out of `heard` with all before it."""
        it = self._open
        for start, length in self._candidates(is_final=is_final):
            data = self.heard[start : start + length]
            if not rtu.is_intact(data) or self._is_echo(data, start):
                continue
            if reply := parse_reply(it.exchange.request, data[1:-2]):
                if it.bytes_since_pause < len(self.heard) - start:
                    it.events.add(LineEvent.PIECES)
                self._pass_over(start, now)
                self.heard = self.heard[length:]
                return reply
        return None

    def _candidates(self, *, is_final: bool) -> list[tuple[int, int]]:
        it, heard = self._open, self.heard
        starts = list(_occurrences(heard, it.shape))
        whole = [(at, it.length) for at in starts if at + it.length <= len(heard)]
        # Five bytes of a reply's data can look like an exception, so the reply is heard out first.
        inside = [] if is_final else [at for at in starts if not heard.startswith(it.sent, at)]
        refusals = [
            (at, rtu.EXCEPTION_LENGTH)
            for at in _occurrences(heard, it.refusal)
            if not any(start < at < start + it.length for start in inside)
        ]
        return whole + refusals

    def _is_echo(self, data: bytes, start: int) -> bool:
        """The reply to a single write equals its request. Earlier reads tell which this is."""
        it = self._open
        if not it.sent.startswith(data):
            return False
        if isinstance(it.exchange.request, ReadRequest):
            return True
        return self._echoes and LineEvent.ECHO not in it.events and self.heard.find(data) == start

    def _holds_damaged_reply(self, *, whole: bool) -> bool:
        """Whether the device did answer: something begins nearly as its reply would."""
        it = self._open
        if whole and len(self.heard) < it.length and it.refusal not in self.heard:
            return False
        for segment in rtu.segments(self.heard, it.sent):
            noise = segment.data if segment.kind is Kind.NOISE else b""
            for at in range(len(noise) - 2):
                left, head = len(noise) - at, noise[at : at + 3]
                if head == it.shape[:3] and whole and left < it.length:
                    return False
                if head.startswith(it.refusal) and left >= rtu.EXCEPTION_LENGTH:
                    return True
                alike = sum(a == b for a, b in zip(head, it.shape, strict=False))
                if alike >= 2 and (left >= it.length or not whole):
                    return True
        return False

    def _pass_over(self, count: int, now: float, *, is_damaged: bool = False) -> None:
        passed, self.heard = self.heard[:count], self.heard[count:]
        events = set(self._explain(passed, self._open, now))
        self._open.events |= events - {LineEvent.NOISE} if is_damaged else events

    def _explain(self, data: bytes, it: _Open | None, now: float) -> Iterator[LineEvent]:
        for segment in rtu.segments(data, it.sent if it else b""):
            frame = segment.data
            if segment.kind is Kind.NOISE:
                yield LineEvent.NOISE
            elif it and frame == it.sent:
                yield LineEvent.ECHO
            elif segment.kind is Kind.REQUEST:
                self._expect_foreign_reply(frame, now)
                yield LineEvent.OTHER_MASTER
            elif event := self._stray_reply(frame, it):
                yield event

    def _expect_foreign_reply(self, frame: bytes, now: float) -> None:
        request = parse_request(frame[0], frame[1:-2], {})
        if isinstance(request, ReadRequest) and request.is_legal:
            forget_at = now + _FOREIGN_TIMEOUT
            self._outstanding.add(
                OutstandingReply(_shape(request), frame, -math.inf, forget_at, foreign=True)
            )

    def _stray_reply(self, frame: bytes, it: _Open | None) -> LineEvent | None:
        is_refusal = frame[1] & EXCEPTION_FLAG
        start = bytes((frame[0], frame[1] & ~EXCEPTION_FLAG)) if is_refusal else frame
        if owed := self._outstanding.pay(start):
            return LineEvent.OTHER_MASTER if owed.foreign else LineEvent.LATE_REPLY
        if frame[0] != self._last_unit:
            return LineEvent.OTHER_UNIT
        if it is None:
            return LineEvent.LATE_REPLY
        it.got_wrong_length = True
        return None


def _occurrences(data: bytes, pattern: bytes) -> Iterator[int]:
    at = data.find(pattern)
    while at >= 0:
        yield at
        at = data.find(pattern, at + 1)
