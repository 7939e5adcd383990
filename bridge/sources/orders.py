"""Which command each pack is due. Pure: it is told what was asked, the view and the time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

from bridge.battery.alarms import Alarm, Direction, Severity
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
# The BMS has taken the write by then, but its readings may be older.
SHOWS_OPEN_WITHIN = 10.0
FIRST_RETRY = 2.0
LONGEST_RETRY = 300.0
# A rack that keeps opening must not cook its precharge resistor, whoever asks.
BETWEEN_CLOSINGS = 60.0

_SWITCH_FAULT = Alarm("switch_fault", Severity.PROTECTION)


class Result(Enum):
    DONE = auto()
    FAILED = auto()
    # Nothing was written.
    UNSENT = auto()


@dataclass(slots=True)
class _Pack:
    plan: PackPlan
    index: int
    # To connect or to disconnect.
    pending: Command | None = None
    must_acknowledge: bool = False
    # After a failed precharge, only a controller's word allows another.
    failed_to_connect: bool = False
    failures: int = 0
    retry_at: float = -math.inf
    closed_at: float = -math.inf
    is_opening: bool = False
    opened_at: float = math.inf
    # It took the disconnect, and still conducts.
    is_stuck: bool = False

    def obeys(self, command: Command) -> bool:
        return self.plan.control and command in self.plan.profile.schema.commands

    def observe(self, seen: PackView, now: float) -> None:
        has_failed = self.plan.auto_connect and _SWITCH_FAULT in seen.alarms
        self.failed_to_connect = (self.failed_to_connect or has_failed) and not _is_connected(seen)
        self.is_stuck = now >= self.opened_at + SHOWS_OPEN_WITHIN and _is_connected(seen)

    def order(self, command: Command | None) -> None:
        if command is not self.pending:
            self.pending, self.failures, self.retry_at = command, 0, -math.inf


class Orders:
    def __init__(self, packs: Sequence[PackPlan], plate: Nameplate) -> None:
        """`packs` are in the order of a view's."""
        self._packs = {plan.name: _Pack(plan, index) for index, plan in enumerate(packs)}
        self._automatic = [pack for pack in self._packs.values() if pack.plan.auto_connect]
        self._plate = plate
        self._is_enabled = any(plan.control for plan in packs)
        # What a controller and the inverters last asked for. Either one can keep the battery off.
        self._commanded: Command | None = None
        self._wished: Command | None = None
        self._may_close = False
        self._zero_since = math.inf

    @property
    def holds_zero(self) -> bool:
        """Also for a disconnect that was called off too late, lest it open under load."""
        return self._is_off or any(pack.is_opening for pack in self._packs.values())

    @property
    def _is_off(self) -> bool:
        return Command.DISCONNECT in (self._commanded, self._wished)

    @property
    def unopened(self) -> list[str]:
        return [name for name, pack in self._packs.items() if pack.pending is Command.DISCONNECT]

    def status(self) -> ControlStatus:
        failed = any(
            it.failed_to_connect or it.failures or it.is_stuck for it in self._packs.values()
        )
        wants_open = None if self._commanded is None else self._commanded is Command.DISCONNECT
        return ControlStatus(self._is_enabled, wants_open, failed)

    def refusal(self, command: Command, view: BankView, now: float) -> Refusal | None:
        packs = self._packs.values()
        obeying = [pack for pack in packs if pack.obeys(command)]
        # A connect confirms what a pack without control has done by itself, and a pack that
        # latches nothing has nothing to acknowledge. But one pack left on is no disconnect.
        concerned = {
            Command.CONNECT: int(not any(map(_is_connected, view.packs()))),
            Command.DISCONNECT: len(packs),
            Command.ACKNOWLEDGE: sum(command in it.plan.profile.schema.commands for it in packs),
        }
        if len(obeying) < concerned[command]:
            return Refusal.NO_CONTROL
        is_barred = self._wished is Command.DISCONNECT or any(
            _must_stay_open(pack, view.packs()[pack.index], now) for pack in obeying
        )
        is_lost = any(view.packs()[pack.index].link is not Link.FRESH for pack in obeying)
        is_undeliverable = is_lost or (command is Command.CONNECT and is_barred)
        return Refusal.UNDELIVERABLE if is_undeliverable else None

    def submit(self, command: Command, view: BankView, now: float) -> bool:
        """Returns whether it is news. A controller may repeat its command with every poll."""
        obeying = [pack for pack in self._packs.values() if pack.obeys(command)]
        is_news = bool(obeying) and command is not self._commanded
        if command is not Command.CONNECT:
            for pack in self._packs.values():
                if command is Command.DISCONNECT and _is_connected(view.packs()[pack.index]):
                    pack.closed_at = -math.inf
                pack.failed_to_connect = False
        for pack in obeying:
            if command is Command.ACKNOWLEDGE:
                pack.must_acknowledge = True
                continue
            has_left = _is_connected(view.packs()[pack.index]) is (command is Command.DISCONNECT)
            if is_news or has_left:
                pack.order(command)
            self._commanded = command
        self._note_hold(now)
        return is_news

    def follow(self, wishes: Sequence[bool | None], now: float) -> Command | None:
        """Takes the wish of each inverter that can have one, and returns it if it is news."""
        self._may_close = not wishes or (True in wishes and False not in wishes)
        wish = Command.DISCONNECT if False in wishes else Command.CONNECT if any(wishes) else None
        if not self._automatic or wish in (None, self._wished):
            return None
        self._wished = wish
        if self._commanded is not Command.DISCONNECT:
            for pack in self._automatic:
                if wish is Command.DISCONNECT:
                    pack.order(wish)
                elif pack.pending is Command.DISCONNECT:
                    pack.order(None)
        self._note_hold(now)
        return wish

    def take(self, name: str, view: BankView, now: float) -> Command | None:
        """The command to carry out now. Report its outcome to `finish`."""
        pack = self._packs[name]
        if not pack.plan.control:
            return None
        seen, is_due = view.packs()[pack.index], now >= pack.retry_at
        if seen.link is Link.FRESH:
            pack.observe(seen, now)
        if pack.pending is Command.DISCONNECT and is_due and self._may_open(view, now):
            pack.is_opening = True
            return Command.DISCONNECT
        if pack.must_acknowledge:
            pack.must_acknowledge = False
            return Command.ACKNOWLEDGE
        # What was safe to accept may no longer be safe when its turn comes.
        must_wait = self._is_off or (_is_tripped(seen) and not _is_connected(seen))
        is_owed = pack.pending is Command.CONNECT and not must_wait
        is_wanted = is_owed or self._closes_unasked(pack, seen, now)
        return Command.CONNECT if is_wanted and is_due and seen.link is Link.FRESH else None

    def is_still_wanted(self, name: str, command: Command) -> bool:
        if command is Command.DISCONNECT:
            return self._packs[name].pending is command
        return command is Command.ACKNOWLEDGE or not self._is_off

    def is_stuck(self, name: str) -> bool:
        return self._packs[name].is_stuck

    def finish(self, name: str, command: Command, result: Result, now: float) -> None:
        pack = self._packs[name]
        was_tried = command is Command.CONNECT and result is not Result.UNSENT
        if was_tried:
            pack.failed_to_connect, pack.closed_at = result is Result.FAILED, now
        elif command is Command.DISCONNECT and result is Result.DONE and self._is_off:
            pack.opened_at = min(pack.opened_at, now)
        pack.is_opening = False
        if command is Command.ACKNOWLEDGE or not self.is_still_wanted(name, command):
            return
        if was_tried or result is Result.DONE:
            pack.pending, pack.failures = None, 0
        else:
            # It was promised, so it is tried for as long as it is wanted.
            pause = min(FIRST_RETRY * 2 ** min(pack.failures, 16), LONGEST_RETRY)
            pack.failures, pack.retry_at = pack.failures + 1, now + pause

    def _note_hold(self, now: float) -> None:
        self._zero_since = min(self._zero_since, now) if self._is_off else math.inf
        if not self._is_off:
            for pack in self._packs.values():
                pack.opened_at = math.inf

    def _closes_unasked(self, pack: _Pack, seen: PackView, now: float) -> bool:
        is_sound = all(alarm.severity is not Severity.PROTECTION for alarm in seen.alarms)
        return (
            pack.plan.auto_connect
            and self._may_close
            and is_sound
            and not (self.holds_zero or pack.failed_to_connect or _is_connected(seen))
            and now >= pack.closed_at + BETWEEN_CLOSINGS
        )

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


def _must_stay_open(pack: _Pack, seen: PackView, now: float) -> bool:
    """A controller that repeats its command must not keep closing a rack onto its fault."""
    if _is_connected(seen):
        return False
    return _is_tripped(seen) or pack.failed_to_connect or now < pack.closed_at + BETWEEN_CLOSINGS


def _is_tripped(pack: PackView) -> bool:
    """A failed precharge may show until the next one, so its alarm does not count here."""
    return any(alarm.blocks(Direction.BOTH) for alarm in pack.alarms - {_SWITCH_FAULT})


def _is_connected(pack: PackView) -> bool:
    return any(pack.values.get(switch, True) for switch in ("charge_switch", "discharge_switch"))
