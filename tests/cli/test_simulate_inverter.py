"""`simulate` with a CAN profile, against a battery that is written out byte by byte."""

from tests.support.command import Running
from tests.support.inverters import Lines
from tests.support.wire import SlcanTap, eventually

BATTERY = (
    b"t35182802E803F401D001\r"
    b"t35543A006200\r"
    b"t3566801483FFD700\r"
    b"t35970200000001504E\r"  # the protection against high voltage
    b"t35C0\r"  # too short to mean anything
)


def test_it_shows_the_battery_and_its_alarms():
    with (
        SlcanTap() as tap,
        Running("simulate", "pylontech-lv", "--interface=slcan", "--channel", tap.path) as inverter,
    ):
        lines = Lines(inverter.process)
        assert eventually(lambda: tap.all_of(0x305), "the heartbeat")[0] == bytes(8)
        tap.write(BATTERY)
        assert eventually(lambda: lines.all, "a line")[0] == (
            "52.48 V, -12.5 A, SOC 58 %; charge 100 A to 55.2 V; discharge 50 A to 46.4 V; "
            "protection_voltage_high"
        )
        assert inverter.stop() == 0
        eventually(lambda: ["soh", "98", "%"] in map(str.split, lines.all), "the closing table")


def test_options_and_bit_rate_shape_what_it_sends_and_silence_is_a_failure(invoke, tmp_path):
    (tmp_path / "own.yaml").write_text(
        "extends: pylontech-hv\nhears: {RelayCommand: {simulate: {data: AA 00, every: 50 ms}}}\n"
    )
    with SlcanTap() as tap:
        flags = f"--interface slcan --channel {tap.path} --bitrate 250000 --option address=3"
        result = invoke("simulate", tmp_path / "own.yaml", *flags.split(), "--duration", 1)
    assert (result.returncode, result.stdout) == (1, "")
    assert "no battery was heard" in result.stderr
    assert "S5" in tap.commands
    assert {key for key, _ in tap.frames} == {0x4200, 0x8213}


def test_a_bus_that_cannot_be_opened_ends_it_with_the_remedy(invoke, tmp_path):
    result = invoke("simulate", "victron", "--interface", "slcan", "--channel", tmp_path / "none")
    assert result.returncode == 1
    assert "does not exist; plug in the adapter" in result.stderr
