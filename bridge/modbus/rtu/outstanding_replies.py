"""Replies that an RTU line still owes.

A reply names only its unit, function and length: its shape. So while one is owed, the next reply
of that shape may be an answer to the earlier request. A unit answers in order, so a reply is put
down to the oldest request that it fits, which leaves every later one owed.
"""

import math
from dataclasses import dataclass, replace

MAX_DEBTS = 256


@dataclass(frozen=True, slots=True, eq=False)
class Debt:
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


class Debts:
    def __init__(self) -> None:
        self._owed: list[Debt] = []

    def add(self, debt: Debt) -> None:
        self._owed = [*self._owed[1 - MAX_DEBTS :], debt]

    def of_unit(self, unit: int) -> list[Debt]:
        """Those to our own requests, oldest first."""
        return [debt for debt in self._owed if debt.shape[0] == unit and not debt.foreign]

    def write_off(self, debts: list[Debt]) -> None:
        self._owed = [debt for debt in self._owed if debt not in debts]

    def note_answer(self, request: bytes) -> None:
        self._owed = [
            replace(debt, answered_once=True) if debt.request == request else debt
            for debt in self._owed
        ]

    def forget(self, now: float) -> None:
        self._owed = [debt for debt in self._owed if now < debt.forget_at]

    def against(self, shape: bytes, request: bytes) -> list[Debt]:
        """The debts whose replies could be taken for this request's."""
        return [
            debt
            for debt in self._owed
            if debt.shape == shape and not (debt.answered_once and debt.request == request)
        ]

    def may_be_refused(self, unit_and_function: bytes, request: bytes) -> bool:
        """An exception does not even give a length, so it fits every read of its function."""
        return any(
            debt.shape.startswith(unit_and_function) and debt.request != request
            for debt in self._owed
        )

    def pay(self, reply_start: bytes) -> Debt | None:
        """Settle the oldest debt whose shape begins as the reply does, and those it passed by."""
        fitting = [
            debt
            for debt in self._owed
            if debt.shape.startswith(reply_start) or reply_start.startswith(debt.shape)
        ]
        if not fitting:
            return None
        paid = fitting[0]
        own = self.of_unit(paid.shape[0])
        self.write_off([paid] if paid.foreign else own[: own.index(paid) + 1])
        # The reply may have been another's, which leaves open whose is still to come.
        self._owed = [
            replace(debt, request=b"") if debt in fitting and debt.request != paid.request else debt
            for debt in self._owed
        ]
        return paid
