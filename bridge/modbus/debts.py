"""Replies that an RTU line still owes.

A reply names only its unit, function and length: its shape. So while one is owed, the next reply
of that shape may be an answer to the earlier request.
"""

from dataclasses import dataclass

MAX_DEBTS = 256


@dataclass(frozen=True, slots=True)
class Debt:
    # The frame that was not answered.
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
        self._by_shape: dict[bytes, Debt] = {}

    def add(self, shape: bytes, debt: Debt) -> None:
        self._by_shape.pop(shape, None)
        self._by_shape[shape] = debt
        if len(self._by_shape) > MAX_DEBTS:
            del self._by_shape[next(iter(self._by_shape))]

    def forget(self, now: float) -> None:
        if self._by_shape:
            self._by_shape = {key: d for key, d in self._by_shape.items() if now < d.forget_at}

    def against(self, shape: bytes, request: bytes) -> Debt | None:
        """The debt whose reply could be taken for this request's."""
        debt = self._by_shape.get(shape)
        return None if debt and debt.answered_once and debt.request == request else debt

    def may_be_refused(self, unit_and_function: bytes, request: bytes) -> bool:
        """An exception does not even give a length, so it fits every read of its function."""
        return any(
            shape.startswith(unit_and_function) and debt.request != request
            for shape, debt in self._by_shape.items()
        )

    def pay(self, reply_start: bytes) -> Debt | None:
        """Settle the oldest debt whose shape begins as the reply does."""
        for shape in self._by_shape:
            if shape.startswith(reply_start) or reply_start.startswith(shape):
                return self._by_shape.pop(shape)
        return None
