"""Replies that an RTU line still owes.

A reply names only its unit, function and length: its shape. So while one is owed, the next reply
of that shape may be an answer to the earlier request. A unit answers in order, so a reply is put
down to the oldest request that it fits, which leaves every later one owed.
"""

import math
from dataclasses import dataclass, replace

MAX_OUTSTANDING = 256


@dataclass(frozen=True, slots=True, eq=False)
class OutstandingReply:
    shape: bytes
    # The frame that was not answered; empty when it may be one of several.
    request: bytes
    # Until then no request of this shape is sent.
    hold_until: float
    # Until then a reply of this shape is doubted.
    forget_at: float
    # Another master's request.
    foreign: bool = False
    # One reply has come since, so only another request could be misled by a second.
    answered_once: bool = False
    # The time-out with which the doubt began.
    since: float = -math.inf


class OutstandingReplies:
    def __init__(self) -> None:
        self._owed: list[OutstandingReply] = []

    def add(self, debt: OutstandingReply) -> None:
        self._owed = [*self._owed[1 - MAX_OUTSTANDING :], debt]

    def of_unit(self, unit: int) -> list[OutstandingReply]:
        """Those to our own requests, oldest first."""
        return [reply for reply in self._owed if reply.shape[0] == unit and not reply.foreign]

    def write_off(self, debts: list[OutstandingReply]) -> None:
        self._owed = [reply for reply in self._owed if reply not in debts]

    def note_answer(self, request: bytes) -> None:
        self._owed = [
            replace(reply, answered_once=True) if reply.request == request else reply
            for reply in self._owed
        ]

    def forget(self, now: float) -> None:
        self._owed = [reply for reply in self._owed if now < reply.forget_at]

    def against(self, shape: bytes, request: bytes) -> list[OutstandingReply]:
        """Those that could be taken for this request's."""
        return [
            reply
            for reply in self._owed
            if reply.shape == shape and not (reply.answered_once and reply.request == request)
        ]

    def may_be_refused(self, unit_and_function: bytes, request: bytes) -> bool:
        """An exception does not even give a length, so it fits every read of its function."""
        return any(
            reply.shape.startswith(unit_and_function) and reply.request != request
            for reply in self._owed
        )

    def pay(self, reply_start: bytes) -> OutstandingReply | None:
        """Settle the oldest one whose shape begins as the reply does, and those it passed by."""
        fitting = [
            reply
            for reply in self._owed
            if reply.shape.startswith(reply_start) or reply_start.startswith(reply.shape)
        ]
        if not fitting:
            return None
        paid = fitting[0]
        own = self.of_unit(paid.shape[0])
        self.write_off([paid] if paid.foreign else own[: own.index(paid) + 1])
        # The reply may have been another's, which leaves open whose is still to come.
        self._owed = [
            replace(reply, request=b"")
            if reply in fitting and reply.request != paid.request
            else reply
            for reply in self._owed
        ]
        return paid
