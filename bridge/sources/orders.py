"""Which command each pack is due. Pure: it is told what was asked, the view and the time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from bridge.battery.alarms import Direction
from bridge.battery.commands import Command, ControlStatus, Refusal
from bridge.battery.nameplate import Nameplate
from bridge.battery.status import Link
from bridge.battery.values import number
from bridge.battery.view import BankView, PackView
from bridge.sources.plan import PackPlan

# A disconnect waits for the zero limits to arrive, and then for the current to fall.
ZERO_ARRIVES_WITHIN = 1.0
OPENS_BELOW = 0.05
OPENS_ANYWAY_AFTER = 10.0
FIRST_RETRY = 2.0
LONGEST_RETRY = 300.0


@dataclass(slots=True)
class _Pack:
    plan: PackPlan
    index: int
    must_connect: bool = False
    must_open: bool = False
    must_acknowledge: bool = False
    # A failed precharge heats its resistor, so only a person's word allows another.
    failed_to_connect: bool = False
    failures_to_open: int = 0
    retry_at: float = -math.inf

    def obeys(self, command: Command) -> bool:
        return self.plan.control and command in self.plan.profile.schema.commands


class Orders:
    def __init__(self, packs: Sequence[PackPlan], plate: Nameplate) -> None:
        """`packs` are in the order of a view's."""
        self._packs = {plan.name: _Pack(plan, index) for index, plan in enumerate(packs)}
        self._plate = plate
        self._is_enabled = any(plan.control for plan in packs)
        self._wants_open: bool | None = None
        self._zero_since = math.inf

    @property
    def holds_zero(self) -> bool:
        return self._zero_since < math.inf

    @property
    def unopened(self) -> list[str]:
        return [name for name, pack in self._packs.items() if pack.must_open]

    def status(self) -> ControlStatus:
        failed = any(it.failed_to_connect or it.failures_to_open for it in self._packs.values())
        return ControlStatus(self._is_enabled, self._wants_open, failed)

    def refusal(self, command: Command, view: BankView) -> Refusal | None:
        packs = self._packs.values()
        obeying = [pack for pack in packs if pack.obeys(command)]
        # A connect only confirms what a pack without control does by itself, and a pack that
        # latches nothing has nothing to acknowledge. But one pack left on is no disconnect.
        concerned = {
            Command.CONNECT: len(obeying),
            Command.DISCONNECT: len(packs),
            Command.ACKNOWLEDGE: sum(
                command in pack.plan.profile.schema.commands for pack in packs
            ),
        }
        if len(obeying) < concerned[command]:
            return Refusal.NO_CONTROL
        is_latched = command is Command.CONNECT and any(it.failed_to_connect for it in obeying)
        if is_latched or any(view.packs()[it.index].link is not Link.FRESH for it in obeying):
            return Refusal.UNDELIVERABLE
        return None

    def submit(self, command: Command, view: BankView, now: float) -> bool:
        """Returns whether it is news. A controller may repeat its command with every poll."""
        is_open = command is Command.DISCONNECT
        is_news = command is Command.ACKNOWLEDGE or self._wants_open is not is_open
        for pack in self._packs.values():
            if command is not Command.CONNECT:
                pack.failed_to_connect = False
            if not pack.obeys(command):
                continue
            if command is Command.ACKNOWLEDGE:
                pack.must_acknowledge = True
                continue
            if is_news:
                pack.failures_to_open, pack.retry_at = 0, -math.inf
            if is_news or _is_connected(view.packs()[pack.index]) is is_open:
                pack.must_open, pack.must_connect = is_open, not is_open
            self._wants_open = is_open
            self._zero_since = min(self._zero_since, now) if is_open else math.inf
        return is_news and any(pack.obeys(command) for pack in self._packs.values())

    def take(self, name: str, view: BankView, now: float) -> Command | None:
        """The command to carry out now. Report its outcome to `finish`."""
        pack = self._packs[name]
        if pack.must_open and now >= pack.retry_at and self._may_open(view, now):
            return Command.DISCONNECT
        if pack.must_acknowledge:
            pack.must_acknowledge = False
            return Command.ACKNOWLEDGE
        return Command.CONNECT if pack.must_connect else None

    def finish(self, name: str, command: Command, now: float, *, succeeded: bool) -> None:
        pack = self._packs[name]
        if command is Command.CONNECT:
            pack.must_connect, pack.failed_to_connect = False, not succeeded
        elif command is Command.DISCONNECT and succeeded:
            pack.must_open, pack.failures_to_open = False, 0
        elif command is Command.DISCONNECT and pack.must_open:
            # It was promised, so it is tried for as long as it is wanted.
            pause = FIRST_RETRY * 2 ** min(pack.failures_to_open, 16)
            pack.failures_to_open += 1
            pack.retry_at = now + min(pause, LONGEST_RETRY)

    def _may_open(self, view: BankView, now: float) -> bool:
        waited = now - self._zero_since
        if waited >= OPENS_ANYWAY_AFTER:
            return True
        is_watched = all(pack.link is Link.FRESH for pack in view.packs())
        current = number(view.state.measurements, "current") if view.state and is_watched else None
        if current is None or waited < ZERO_ARRIVES_WITHIN:
            return False
        direction = Direction.CHARGE if current > 0 else Direction.DISCHARGE
        return abs(current) < OPENS_BELOW * self._plate.max_current(direction)


def _is_connected(pack: PackView) -> bool:
    return any(pack.values.get(switch, True) for switch in ("charge_switch", "discharge_switch"))
