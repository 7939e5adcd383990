"""The exchanges that fetch one block: its parts, and its pages. Pure."""

from collections.abc import Generator
from dataclasses import replace
from typing import TypeAlias

from bridge.mapping.bms.decoder import PackDecoder
from bridge.mapping.bms.profile import Block, Pages
from bridge.mapping.bms.writes import FUNCTIONS
from bridge.mapping.language.expressions import Expression
from bridge.mapping.language.spans import Span
from bridge.modbus.messages import Outcome, Reply, Request, WriteRequest
from bridge.sources.plan import PackPlan

# Yields each request, is sent its reply, and returns the whole data or the reply that failed.
_Steps: TypeAlias = Generator[Request, Reply, Reply]


class Transfer:
    """Send `request` and pass its reply to `take`, until there is a `result`."""

    def __init__(self, pack: PackPlan, name: str, decoder: PackDecoder) -> None:
        # The decoder's profile has the detected byte order, which a page's number is written in.
        self.block = block = decoder.profile.blocks[name]
        self.result: Reply | None = None
        self.exchanges = 0
        self._pack = pack
        self._decoder = decoder
        self._steps = self._pages(block.pages) if block.pages else self._parts(self._used_span())
        self.request = next(self._steps)

    def take(self, reply: Reply) -> None:
        self.exchanges += 1
        try:
            self.request = self._steps.send(reply)
        except StopIteration as end:
            self.result = end.value

    def _number(self, expression: Expression | None) -> int | None:
        value = expression.evaluate(self._decoder.scope) if expression else None
        return int(value) if isinstance(value, int | float) else None

    def _used_span(self) -> Span:
        span, used = self.block.span, self._number(self.block.used)
        return span if used is None else replace(span, count=min(max(used, 1), span.count))

    def _parts(self, span: Span) -> _Steps:
        data = b""
        for request in self._pack.requests(span):
            reply = yield request
            if reply.outcome is not Outcome.OK:
                return reply
            data += reply.data
        return Reply(Outcome.OK, data)

    def _pages(self, pages: Pages) -> _Steps:
        lowest, highest = pages.schema.range
        wanted = max(self._number(pages.count) or 1, 1)
        found: dict[int, bytes] = {}
        failure = Reply(Outcome.REFUSED)
        for number in sorted(range(lowest, highest + 1), key=lambda number: number == 0):
            reply = yield self._selection(pages, number)
            if reply.outcome is Outcome.OK:
                reply = yield from self._page(pages, number)
            if reply.outcome in (Outcome.TIMEOUT, Outcome.GARBLED):
                return reply
            if reply.outcome is Outcome.OK:
                found[number] = reply.data
            elif reply.exception_code:
                failure = reply
            if len(found) == wanted:
                return Reply(Outcome.OK, b"".join(found[number] for number in sorted(found)))
        # Some of the cells would pass for all of them.
        return failure

    def _page(self, pages: Pages, number: int) -> _Steps:
        """A window may take a moment to follow, so one that shows another page is read again."""
        for _ in range(2):
            reply = yield from self._parts(self.block.span)
            if reply.outcome is not Outcome.OK:
                return reply
            if _field(self.block, pages.schema.confirm, reply.data) == number:
                if _field(self.block, pages.schema.present, reply.data):
                    return reply
                break
        return Reply(Outcome.REFUSED)

    def _selection(self, pages: Pages, number: int) -> WriteRequest:
        profile, unit = self._decoder.profile, self._pack.address
        data = number.to_bytes(2, profile.schema.byte_order)
        function = FUNCTIONS["single"]
        return WriteRequest(
            unit, function, "single", pages.select, data, profile.replies_from(unit)
        )


def _field(block: Block, name: str, data: bytes) -> object:
    return block.fields[name].codec.decode(data)
