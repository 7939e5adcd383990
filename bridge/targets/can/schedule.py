"""Which CAN frame goes out next. Pure: it is told the state, the inverter's frames and the time."""

import math
from collections import Counter

from bridge.battery.nameplate import Nameplate
from bridge.battery.state import BankState
from bridge.battery.view import BankView
from bridge.mapping.bank.scope import Scopes
from bridge.mapping.can.frame import Frame, Key, Packet
from bridge.mapping.can.names import COUNTER, INDEX
from bridge.mapping.can.profile import CanProfile
from bridge.targets.board import SHUTDOWN_WAIT
from bridge.targets.can.agenda import Agenda
from bridge.targets.can.listener import Listener

SHUTDOWN_ROUNDS = 3
SHUTDOWN_PAUSE = 0.1


class CanSchedule:
    """One target's side of the talk. Call `take` after `hear`, after a new state and at `wake_at`.

    Without a nameplate, expressions see only the state's own values.
    """

    def __init__(self, profile: CanProfile, plate: Nameplate | None = None) -> None:
        self._profile, self._schema, names = profile, profile.schema, profile.names
        self._scopes = Scopes(plate, names.constants, names.lets) if plate else None
        self._listener = Listener(profile)
        self._agenda = Agenda(profile.frames.values())
        self._is_started = profile.schema.start == "at_once"
        self._has_state = True
        self._sent_at: dict[Key, float] = {}
        self._last_sent_at = self._free_at = -math.inf
        self._counts: Counter[Frame] = Counter()
        # For each urgent frame, what the inverter was last told.
        self._told: dict[Frame, tuple[BankState, bytes]] = {}
        # When a cut that the least spacing holds back may go.
        self._cut_at = math.inf
        # During a shutdown: its end, and how often each frame has yet to be sent.
        self._ends_at = math.inf
        self._owed: Counter[Frame] = Counter()
        self.resume()

    @property
    def wake_at(self) -> float:
        """When `take` has a frame even if nothing happens; infinite if it will have none."""
        if not (self._is_started and self._has_state):
            return self._ends_at
        turn = self._agenda.next(self._allowed_at)
        return min(max(self._free_at, turn.at) if turn else math.inf, self._cut_at, self._ends_at)

    def hear(self, identifier: int, extended: bool, data: bytes, now: float) -> bool:
        """Returns whether the frame is one that the profile knows as the inverter's."""
        if not self._listener.knows((identifier, extended)):
            return False
        if self._schema.start == "when_heard" and self._listener.is_silent(now):
            self._is_started = True
            self.resume()
        for reply in self._listener.hear((identifier, extended), data, now):
            self._agenda.ask(reply, now)
        return True

    def is_heard(self, now: float) -> bool:
        return not self._listener.is_silent(now)

    def wish(self, now: float) -> bool | None:
        """Whether the inverter wants the contactor closed; None if it has not said."""
        if self._profile.wish is None:
            return None
        wish = self._profile.wish.evaluate(self._profile.names.scope(self._listener.inputs(now)))
        return None if wish is None else bool(wish)

    def resume(self) -> None:
        """After frames were lost: greet again, and let no periodic frame wait for its period."""
        self._agenda.begin(self._profile.greeting)

    def take(self, view: BankView, now: float) -> Packet | None:
        taken = self.take_frame(view, now)
        return None if taken is None else taken[1]

    def take_frame(self, view: BankView, now: float) -> tuple[Frame, Packet] | None:
        """The frame to send now, if any. A cut waits for neither the period nor the gap."""
        self._has_state = view.state is not None
        if view.state is None or not self._is_started:
            return None
        self._agenda.forget(now)
        if cut := self._cut(view, view.state, now):
            return cut
        turn = self._agenda.next(self._allowed_at)
        if turn is None or now < max(self._free_at, turn.at):
            return None
        self._agenda.take(turn, now)
        self._free_at = max(self._free_at, now + self._schema.frame_gap)
        data = self._encode(turn.frame, view, now, self._counts[turn.frame], turn.copy)
        return self._sent(turn.frame, turn.copy, data, view.state, now)

    def begin_shutdown(self, now: float) -> None:
        """Silence does not stop an inverter. Go on calling `take` until `is_finished`."""
        self._ends_at = now + SHUTDOWN_WAIT
        periodic = [it for it in self._profile.frames.values() if it.urgent and it.period]
        self._agenda.keep_only(periodic, SHUTDOWN_PAUSE)
        self._owed = Counter(dict.fromkeys(periodic, SHUTDOWN_ROUNDS))
        if self.is_heard(now):
            replies = (heard.reply for heard in self._profile.hears.values())
            asked = {frame for reply in replies for frame, _ in reply if frame in self._told}
            self._owed.update(asked.difference(periodic))

    begin_farewell = begin_shutdown  # its released name

    def is_finished(self, now: float) -> bool:
        """Whether the final limits have been sent, or have nobody to hear them."""
        if self._ends_at == math.inf:
            return False
        return now >= self._ends_at or not (self._is_started and self._has_state and +self._owed)

    def _cut(self, view: BankView, state: BankState, now: float) -> tuple[Frame, Packet] | None:
        self._cut_at = math.inf
        for frame, (told, sent) in self._told.items():
            if not (frame.period and state.is_tighter_than(told)):
                continue
            count = self._counts[frame]
            if (data := self._encode(frame, view, now, count - 1)) == sent:
                continue
            if now >= (allowed_at := self._allowed_at(frame.key())):
                data = data if frame.counter == 1 else self._encode(frame, view, now, count)
                return self._sent(frame, 0, data, state, now)
            self._cut_at = min(self._cut_at, allowed_at)
        return None

    def _allowed_at(self, key: Key) -> float:
        least_period, least_gap = self._schema.least_period, self._schema.least_gap
        return max(
            self._sent_at.get(key, -math.inf) + least_period if least_period else -math.inf,
            self._last_sent_at + least_gap if least_gap else -math.inf,
        )

    def _encode(self, frame: Frame, view: BankView, now: float, count: int, copy: int = 0) -> bytes:
        more = {**self._listener.inputs(now), COUNTER: count % frame.counter, INDEX: copy}
        if self._scopes:
            return frame.pack(self._scopes.of(view, more))
        assert view.state is not None
        return frame.encode(view.state.outputs() | more, view.state.alarms)

    def _sent(
        self, frame: Frame, copy: int, data: bytes, state: BankState, now: float
    ) -> tuple[Frame, Packet]:
        self._sent_at[frame.key(copy)] = self._last_sent_at = now
        self._counts[frame] += 1
        if frame.urgent and copy == 0:
            self._told[frame] = state, data
        if frame in self._owed:
            self._owed[frame] -= 1
            if self._owed[frame] == 0:
                self._agenda.drop(frame)
        return frame, Packet(*frame.key(copy), data)


class FrameSchedule:
    """For a caller that has only the state, and does not listen."""

    def __init__(self, profile: CanProfile) -> None:
        self._schedule = CanSchedule(profile)

    @property
    def wake_at(self) -> float:
        return self._schedule.wake_at

    def take(self, state: BankState, now: float) -> tuple[Frame, bytes] | None:
        taken = self._schedule.take_frame(BankView(state), now)
        return None if taken is None else (taken[0], taken[1].data)


def encode(frame: Frame, state: BankState) -> bytes:
    return frame.encode(state.outputs(), state.alarms)
