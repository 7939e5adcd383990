"""Files that users have written keep their meaning in every release."""

from bridge.battery.alarms import Direction
from bridge.config import load_config
from bridge.mapping.vectors import failed_vectors
from tests.support.command import ROOT


def test_a_configuration_with_profiles_of_its_own():
    config = load_config(ROOT / "tests/stored/config.yaml")
    shed, garage = config.ports[0], config.targets[0]
    assert list(config.control.required_blocks) == ["shed-1", "shed-2", "tianpower-1"]
    assert (shed.settings.format, shed.poll_interval) == ("38400 baud 8E2", 0.5)
    assert (shed.packs[0].timeout, shed.packs[0].gap) == (0.2, 0.03)
    assert (garage.name, garage.bus.bitrate) == ("garage", 250_000)
    assert config.control.rating.max_current == {Direction.CHARGE: 50, Direction.DISCHARGE: 80}
    assert config.control.bank_max_current == {Direction.CHARGE: 90, Direction.DISCHARGE: 120}
    assert (config.control.stale_after, config.control.discharge_grace) == (5, 60)
    assert failed_vectors(shed.packs[0].profile) == failed_vectors(garage.profile) == []
