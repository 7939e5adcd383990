from types import SimpleNamespace

from bridge.runtime.systemd import ProgressCheck


def test_rule_10_the_watchdog_is_fed_only_when_every_worker_has_advanced():
    control, target = SimpleNamespace(rounds=0), SimpleNamespace(rounds=0)
    progress = ProgressCheck([control, target])
    target.rounds += 5
    assert not progress.all_advanced()
    control.rounds += 1
    assert progress.all_advanced()
    assert not progress.all_advanced()
