import pytest

from bridge.battery.commands import Command, ControlStatus, Refusal
from bridge.battery.view import BankView
from bridge.control.views import pack_views
from bridge.mapping.catalog import load_profile
from bridge.sources.orders import Orders, Result
from bridge.sources.plan import PackPlan
from tests.support.timeline import Regulated, protection, warning

CONNECT, DISCONNECT, ACKNOWLEDGE = Command
OPEN = {"charge_switch": False, "discharge_switch": False, "current": 0.0}
PROFILES = {name: load_profile(name) for name in ("bmser-hv", "movicom-main2", "pace")}


class Bank(Regulated):
    """Each pack is a profile's name, with a `!` where it has `control: true`."""

    def __init__(self, *packs, **keys):
        super().__init__("ab"[: len(packs)])
        plans = [
            PackPlan(name, 1, PROFILES[text.strip("!")], 1, 0, control="!" in text, **keys)
            for name, text in zip(self.tracks, packs, strict=True)
        ]
        self.orders = Orders(plans, self.settings.nameplate)
        self.wishes = []
        self.hold(1)

    @property
    def view(self):
        packs = pack_views(list(self.tracks.values()), self.settings, 0.0, self.now)
        return BankView(self.memory.state, lambda: packs)

    def refusal(self, command):
        return self.orders.refusal(command, self.view, self.now)

    def submit(self, command):
        assert self.refusal(command) is None
        return self.orders.submit(command, self.view, self.now)

    def due(self, seconds=1, result=Result.DONE, each=None, **changes):
        """What pack `a` is sent after each of these seconds."""
        sent = []
        for _ in range(seconds):
            self.hold(1, each, **changes)
            self.orders.follow(self.wishes, self.now)
            sent.append(command := self.orders.take("a", self.view, self.now))
            if command:
                self.orders.finish("a", command, result, self.now)
        return sent


def test_rule_11_nothing_is_commanded_because_the_gateway_started():
    bank = Bank("bmser-hv!")
    assert bank.due(20, **OPEN) == [None] * 20
    assert bank.orders.status() == ControlStatus(enabled=True)


@pytest.mark.parametrize(
    ("packs", "refused"),
    [
        (["bmser-hv"], [DISCONNECT]),
        (["pace"], [DISCONNECT]),
        (["movicom-main2"], [DISCONNECT, ACKNOWLEDGE]),
        (["movicom-main2!"], [DISCONNECT]),
        (["bmser-hv!", "bmser-hv"], [DISCONNECT]),
        (["bmser-hv!", "bmser-hv!"], []),
    ],
)
def test_rule_11_what_would_not_happen_is_refused(packs, refused):
    bank = Bank(*packs)
    assert {it: refusal for it in Command if (refusal := bank.refusal(it))} == dict.fromkeys(
        refused, Refusal.NO_CONTROL
    )


def test_rule_11_without_control_an_accepted_command_writes_nothing():
    bank = Bank("bmser-hv")
    assert [bank.submit(CONNECT), bank.submit(ACKNOWLEDGE)] == [False, False]
    assert bank.due(2, **OPEN) == [None, None]


def test_a_command_to_a_lost_pack_cannot_be_delivered():
    bank = Bank("bmser-hv!", "bmser-hv!")
    bank.hold(4, {"a": {}})
    assert bank.refusal(CONNECT) is bank.refusal(DISCONNECT) is Refusal.UNDELIVERABLE


@pytest.mark.parametrize("current", [4.9, -4.9])
def test_a_disconnect_zeroes_the_limits_and_opens_once_the_current_is_under_5_per_cent(current):
    bank = Bank("bmser-hv!")
    bank.submit(DISCONNECT)
    assert bank.orders.holds_zero
    assert bank.due(3, current=current * 1.03) == [None] * 3
    assert bank.due(1, current=current) + bank.due(1, **OPEN) == [DISCONNECT, None]
    assert bank.orders.holds_zero


def test_even_without_a_current_the_zero_limits_get_time_to_arrive():
    bank = Bank("bmser-hv!")
    bank.hold(1, current=0.0)
    bank.submit(DISCONNECT)
    assert bank.orders.take("a", bank.view, bank.now + 0.9) is None


def test_a_disconnect_opens_after_10_s_however_often_it_is_repeated():
    bank = Bank("bmser-hv!")
    news, sent = zip(*((bank.submit(DISCONNECT), *bank.due()) for _ in range(10)), strict=True)
    assert news == (True, *[False] * 9)
    assert sent == (*[None] * 9, DISCONNECT)


def test_the_last_current_of_a_bank_that_has_lost_a_pack_opens_nothing_early():
    bank = Bank("bmser-hv!", "bmser-hv!")
    bank.submit(DISCONNECT)
    bank.hold(3, {"a": {}})
    assert bank.due(7, each={"a": {}}, current=0.0) == [*[None] * 6, DISCONNECT]


def test_a_connect_calls_off_a_disconnect_that_still_waits():
    bank = Bank("bmser-hv!")
    bank.submit(DISCONNECT)
    bank.submit(CONNECT)
    assert not bank.orders.holds_zero
    assert DISCONNECT not in bank.due(15)


def test_a_disconnect_that_fails_is_a_fault_and_is_tried_again_ever_more_slowly():
    bank = Bank("bmser-hv!")
    bank.submit(DISCONNECT)
    sent = bank.due(16, Result.FAILED, current=0.0)
    assert [second for second, command in enumerate(sent, 1) if command] == [1, 3, 7, 15]
    assert bank.orders.status().failed
    assert DISCONNECT in bank.due(15, current=0.0)
    assert not bank.orders.status().failed


def test_a_controller_that_repeats_itself_does_not_close_a_rack_onto_its_fault():
    bank = Bank("bmser-hv!")
    for sent in ([CONNECT], [None]):
        bank.submit(CONNECT)
        assert bank.due() == sent
    bank.due(58, **OPEN)
    assert bank.refusal(CONNECT) is Refusal.UNDELIVERABLE
    bank.due(100, alarms=[protection("critical_alarm")], **OPEN)
    assert bank.refusal(CONNECT) is Refusal.UNDELIVERABLE
    bank.due(alarms=[protection("cell_voltage_low")], **OPEN)
    bank.submit(CONNECT)
    assert bank.due(**OPEN) == [CONNECT]


def test_after_its_own_disconnect_a_controller_may_connect_at_once():
    bank = Bank("bmser-hv!")
    for command, state in ((CONNECT, {}), (DISCONNECT, OPEN), (CONNECT, OPEN)):
        bank.submit(command)
        assert bank.due(**state) == [command]


@pytest.mark.parametrize("release", [ACKNOWLEDGE, DISCONNECT])
def test_a_failed_precharge_is_retried_only_on_a_controllers_word_and_not_at_once(release):
    bank = Bank("bmser-hv!")
    for seconds in (100, 59):
        bank.submit(CONNECT)
        assert bank.due(seconds, Result.FAILED, **OPEN) == [CONNECT, *[None] * (seconds - 1)]
        assert bank.refusal(CONNECT) is Refusal.UNDELIVERABLE
        bank.submit(release)
    assert bank.refusal(CONNECT) is Refusal.UNDELIVERABLE


def test_rule_11_without_control_an_open_rack_is_not_promised_to_close():
    bank = Bank("bmser-hv")
    bank.hold(1, **OPEN)
    assert bank.refusal(CONNECT) is Refusal.NO_CONTROL


def test_a_disconnect_that_is_called_off_late_keeps_the_limits_at_zero_until_it_has_ended():
    bank = Bank("bmser-hv!")
    bank.submit(DISCONNECT)
    bank.hold(1, current=0.0)
    assert bank.orders.take("a", bank.view, bank.now) is DISCONNECT
    bank.submit(CONNECT)
    assert (bank.orders.holds_zero, bank.orders.is_still_wanted("a", DISCONNECT)) == (True, False)
    bank.orders.finish("a", DISCONNECT, Result.UNSENT, bank.now)
    assert (bank.orders.holds_zero, bank.orders.status().failed) == (False, False)


def test_a_pack_that_takes_a_disconnect_and_still_conducts_is_a_fault():
    bank = Bank("bmser-hv!")
    bank.submit(DISCONNECT)
    assert bank.due(10, current=0.0) == [DISCONNECT, *[None] * 9]
    failed = [bank.orders.status().failed]
    for state in ({}, OPEN):
        bank.due(**state)
        failed.append(bank.orders.status().failed)
    assert failed == [False, True, False]


def test_an_acknowledgement_is_sent_once():
    bank = Bank("movicom-main2!")
    bank.submit(ACKNOWLEDGE)
    assert bank.due(2, Result.FAILED) == [ACKNOWLEDGE, None]
    assert not bank.orders.holds_zero


def test_a_connect_that_never_reached_the_pack_is_no_failed_precharge():
    bank = Bank("bmser-hv!")
    bank.submit(CONNECT)
    assert bank.due(2, Result.UNSENT, **OPEN) + bank.due(2, **OPEN) == [
        CONNECT,
        None,
        CONNECT,
        None,
    ]
    assert not bank.orders.status().failed


def test_a_connect_that_had_to_wait_does_not_close_a_rack_that_has_tripped_since():
    bank = Bank("bmser-hv!")
    bank.hold(1, **OPEN)
    bank.submit(CONNECT)
    assert bank.due(1, Result.UNSENT, **OPEN) == [CONNECT]
    assert bank.due(10, alarms=[protection("insulation_fault")], **OPEN) == [None] * 10
    assert bank.orders.status().failed
    assert bank.due(**OPEN) == [CONNECT]


def test_a_connect_to_a_closed_rack_is_not_saved_up_for_after_its_trip():
    bank, tripped = Bank("bmser-hv!"), [protection("insulation_fault")]
    bank.submit(CONNECT)
    assert bank.due(alarms=tripped) == [CONNECT]
    assert bank.due(alarms=tripped, **OPEN) + bank.due(**OPEN) == [None, None]


def test_a_connect_rests_while_an_inverter_keeps_the_battery_off():
    bank = Bank("bmser-hv!", "bmser-hv!")
    plans = [
        PackPlan(name, 1, PROFILES["bmser-hv"], 1, 0, control=True, auto_connect=name == "b")
        for name in "ab"
    ]
    bank.orders = Orders(plans, bank.settings.nameplate)
    bank.submit(CONNECT)
    bank.wishes = [False]
    assert bank.due(3, Result.UNSENT, **OPEN) == [None] * 3


def test_a_disconnect_that_comes_during_a_precharge_still_happens():
    bank = Bank("bmser-hv!")
    bank.submit(CONNECT)
    assert bank.orders.take("a", bank.view, bank.now) is CONNECT
    bank.submit(DISCONNECT)
    assert not bank.orders.is_still_wanted("a", CONNECT)
    bank.orders.finish("a", CONNECT, Result.DONE, bank.now)
    assert bank.due(current=0.0) == [DISCONNECT]


class TestConnectAuto:
    @pytest.fixture
    def bank(self):
        return Bank("bmser-hv!", auto_connect=True)

    def test_leaves_a_closed_contactor_alone(self, bank):
        assert bank.due(3) == [None] * 3

    def test_waits_for_a_reading_without_a_protection(self, bank):
        assert bank.due(2, alarms=[protection("insulation_fault")], **OPEN) == [None] * 2
        assert bank.due(alarms=[warning("soc_low")], **OPEN) == [CONNECT]

    def test_closes_nothing_on_stale_data(self, bank):
        bank.hold(1, **OPEN)
        bank.hold(4, {})
        assert bank.due(3, each={}) == [None] * 3

    def test_a_rack_that_keeps_opening_is_closed_once_a_minute(self, bank):
        sent = bank.due(130, **OPEN)
        assert [second for second, command in enumerate(sent) if command] == [0, 60, 120]

    def test_a_failed_precharge_is_never_retried_unattended(self, bank):
        bank.wishes = [True]
        assert bank.due(1, Result.FAILED, **OPEN) == [CONNECT]
        for bank.wishes in ([False], [None], [True]):
            assert CONNECT not in bank.due(100, **OPEN)
        bank.submit(ACKNOWLEDGE)
        assert bank.due(**OPEN) == [CONNECT]

    def test_nor_is_one_that_the_rack_showed_at_the_start(self, bank):
        bank.due(alarms=[protection("switch_fault")], **OPEN)
        assert bank.due(100, **OPEN) == [None] * 100
        assert bank.due() + bank.due(**OPEN) == [None, CONNECT]

    def test_follows_the_inverters_wish_and_does_nothing_on_its_silence(self, bank):
        sent, held = [], []
        for bank.wishes, state in (
            *(([None], OPEN), ([True, None], OPEN), ([None], {})),
            *(([True, False], {}), ([None], {"current": 0.0})),
        ):
            sent += bank.due(**state)
            held.append(bank.orders.holds_zero)
        assert sent == [None, CONNECT, None, None, DISCONNECT]
        assert held == [False, False, False, True, True]
        assert bank.refusal(CONNECT) is Refusal.UNDELIVERABLE

    def test_a_wish_to_close_calls_off_the_inverters_own_disconnect(self, bank):
        for bank.wishes in ([False], [True]):
            bank.due()
        assert (bank.due(15), bank.orders.holds_zero) == ([None] * 15, False)

    def test_a_controllers_disconnect_outlasts_any_wish(self, bank):
        bank.submit(DISCONNECT)
        bank.wishes = [True]
        assert bank.due(current=0.0) + bank.due(100, **OPEN) == [DISCONNECT, *[None] * 100]

    def test_without_it_an_inverters_wish_commands_nothing(self):
        bank = Bank("bmser-hv!")
        bank.wishes = [False]
        assert (bank.due(12), bank.orders.holds_zero) == ([None] * 12, False)

    def test_a_wish_to_close_does_not_drop_a_controllers_connect(self, bank):
        empty = {"alarms": [protection("cell_voltage_low")], **OPEN}
        bank.due(**empty)
        bank.submit(CONNECT)
        bank.wishes = [True]
        assert bank.due(2, **empty) == [CONNECT, None]
