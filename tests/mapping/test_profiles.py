"""Loading profiles: the built-in ones, and users' own with their mistakes."""

import pytest

from bridge.errors import InputError
from bridge.mapping.catalog import built_in_profiles, load_profile
from bridge.mapping.vectors import failed_vectors


@pytest.fixture
def own(tmp_path):
    def load(text):
        (tmp_path / "own.yaml").write_text(text)
        return load_profile("own.yaml", tmp_path)

    return load


def live(change):
    return f"extends: tianpower\nblocks:\n  live:\n    {change}\n"


def frames(change):
    return f"extends: pylontech-lv\nframes:\n  Charge:\n    {change}\n"


@pytest.mark.parametrize("name", built_in_profiles())
def test_each_built_in_profile_meets_its_vectors(name):
    profile = load_profile(name)
    assert profile.schema.vectors
    assert failed_vectors(profile) == []


def test_extends_merges_keys_and_null_removes_them(own):
    profile = own(live("fields: {current: {scale: -0.1}}\n  cells: null"))
    (current,) = (field for field in profile.blocks["live"].fields if field.name == "current")
    assert current.codec.decode(bytes.fromhex("0000 FF9C")) == 10.0
    assert list(profile.blocks) == ["live", "identity"]
    assert profile.schema.vectors == []


def test_a_vector_that_does_not_hold_is_reported(own):
    zeros = "0000" * 23
    bms = own(
        f"extends: tianpower\nvectors: [{{name: v, registers: {{live: '{zeros}'}},"
        " values: {voltage: 1, volts: null}, warnings: [soc_low]}]"
    )
    assert [line.split(": ")[1] for line in failed_vectors(bms)] == [
        "voltage decodes to 0.0, not 1",
        "the profile has no value 'volts'",
        "soc_low (warning) is not raised",
    ]
    can = own(
        "extends: pylontech-lv\nvectors: [{name: v, values: {soc: 1}, frames: {Charge: '02'}}]"
    )
    assert failed_vectors(can) == [
        "profile own, vector 'v': Charge encodes to 01 00 64 00 00 00 00 00, not 02"
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (live("fields: {soc: {scael: 1}}"), r"4: blocks.live.fields.soc.scael: .*mean 'scale'"),
        (live("fields: {soc: {address: 0x1017}}"), "4: .*outside its block, 0x1000 to 0x1016"),
        (live("fields: {soc: {address: 0x1016, type: uint32}}"), "4: .*outside its block"),
        (live("fields: {soc: {scale: 0}}"), "4: .*`scale` must not be 0"),
        (live("fields: {soc: {length: 2}}"), "4: .*must be a number"),
        (live("fields: {voltage: {unit: mV}}"), "4: .*is always in V"),
        (live("fields: {charge_switch: {bit: 16}}"), "4: .*within 0 to 15"),
        (live("fields: {soc: {unknown: 0x1FFFF}}"), "4: .*wider than uint16"),
        (live("fields: {charge_curent_limit: {address: 0x100C}}"), "mean 'charge_current_limit'"),
        (live("fields: {soc: {unknown_if: sco > 1}}"), "4: .*unknown name 'sco'"),
        (live("fields: {cell_voltage_max: null}"), "no required block .* gives cell_voltage_max"),
        (live("optional: true"), "no required block .* gives voltage"),
        (live("every: often"), "4: .*`cycle`, `connect` or a time"),
        (live("derived: {soc: {value: 1}}"), "4: .*used twice"),
        (live("derived: {x: {value: x, description: x}}"), "4: .*before it is derived"),
        (live("alarms: {faults: {bits: {2: cell_high}}}"), "4: .*mean 'cell_voltage_high'"),
        (live("alarms: {faults: {bits: {16: bms_fault}}}"), "4: .*only 16 bits"),
        (live("alarms: {faults: {field: status}}"), "4: .*mean 'status_flags'"),
        (live("alarms: {faults: {field: voltage}}"), "without scale or offset"),
        (frames("signals: {soh_pct: soh}"), r"4: .*can be unknown"),
        (frames("signals: {soh_pct: null}"), "3: .*add soh_pct"),
        (frames("signals: {soc_pc: soc}"), "4: .*mean 'soc_pct'"),
        (frames("signals: {soc_pct: warning.low}"), "4: .*unknown name 'warning.low'"),
        (frames("text: {soc_pct: ABC}"), "4: .*at most 2 ASCII"),
        ("extends: pylontech-lv\nframes: {Limit: {}}", "2: .*mean 'Limits'"),
        ("extends: pylontech-lv\ndbc: none.dbc", "2: dbc: none.dbc is neither"),
        ("extends: pylontech-lv\ndbc: own.yaml", "2: dbc: .*not a valid DBC"),
        ("extends: own.yaml", "1: extends: goes in a circle"),
        ("extends: tianpowr", "1: extends: .*mean 'tianpower'"),
        ("title: none", "1: kind: should be `bms` or `can`"),
    ],
)
def test_a_mistake_is_named_with_its_place(own, text, message):
    with pytest.raises(InputError, match=message):
        own(text)
