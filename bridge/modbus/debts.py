"""Replies that an RTU line still owes.

A reply names only its unit, function and length: its shape. So while one is owed, the next reply
of that shape may be an answer to the earlier request.
"""

from dataclasses import dataclass, replace

MAX_DEBTS = 256


@dataclass(frozen=True, slots=True)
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


class Debts:
    def __init__(self) -> None:
        self._owed: list[Debt] = []

    def add(self, debt: Debt) -> None:
        self._owed = [*self._owed[1 - MAX_DEBTS :], debt]

    def supersede(self, debt: Debt) -> None:
        """A device answers in order, so once it has spoken, older debts are paid or void."""
        self._owed = [old for old in self._owed if old.shape != debt.shape]
        self.add(debt)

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
        """Settle one of the debts whose shape begins as the reply does."""
        fitting = [
            debt
            for debt in self._owed
            if debt.shape.startswith(reply_start) or reply_start.startswith(debt.shape)
        ]
        if not fitting:
            return None
        paid = min(fitting, key=lambda debt: debt.forget_at)
        self._owed.remove(paid)
        # The reply may have been another's, which leaves open whose is still to come.
        self._owed = [
            replace(debt, request=b"") if debt in fitting and debt.request != paid.request else debt
            for debt in self._owed
        ]
        return paid
