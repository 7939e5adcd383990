"""Loading profiles: the built-in ones, and users' own with their mistakes."""

import re

import pytest

from bridge.errors import InputError
from bridge.mapping.catalog import built_in_profiles, load_profile
from bridge.mapping.vectors import failed_vectors
from tests.support.command import ROOT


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


@pytest.mark.parametrize(
    ("bounds", "message"), [("[1|3276.7]", "must let it say 0 A"), ("[0|1e999]", "past 1e20")]
)
def test_a_dbc_whose_range_would_falsify_a_limit_is_refused(own, tmp_path, bounds, message):
    dbc = (ROOT / "dbc/pylontech-lv.dbc").read_text()
    changed = re.sub(r"(SG_ charge_current_limit_a .*)\[.*\]", rf"\1{bounds}", dbc)
    (tmp_path / "own.dbc").write_text(changed)
    with pytest.raises(InputError, match=message):
        own("extends: pylontech-lv\ndbc: own.dbc")


OWN_OPTION = """extends: tianpower
options:
  current_positive:
    description: Declared before the parent had it
    default: discharge
    choices: {charge: {}, discharge: {blocks: {live: {fields: {current: {scale: -0.1}}}}}}
"""


@pytest.mark.parametrize(
    ("text", "options", "current"),
    [
        (live("fields: {current: {scale: 0.1}}"), {}, 10),
        (live("fields: {current: {scale: -0.1}}"), {}, -10),
        (live("fields: {current: {scale: 0.1}}"), {"current_positive": "discharge"}, -10),
        (live("fields: {current: {offset: -3}}"), {"current_positive": "discharge"}, 2),
        (OWN_OPTION, {}, -10),
    ],
)
def test_the_sign_option_keeps_the_meaning_of_an_own_scale(tmp_path, text, options, current):
    (tmp_path / "own.yaml").write_text(text)
    field = load_profile("own.yaml", tmp_path, options).blocks["live"].fields["current"]
    assert field.codec.decode(bytes((0, 0, 0, 100))) == current


def test_extends_merges_keys_and_null_removes_them(own):
    profile = own(live("fields: {current: {scale: -0.1}}\n  cells: null"))
    current = profile.blocks["live"].fields["current"]
    assert current.codec.decode(bytes.fromhex("0000 FF9C")) == 10.0
    assert "cells" not in profile.blocks
    assert "identity" in profile.blocks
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
        (live("every: often"), "4: .*`cycle`, `connect`, .* or a time"),
        (live("derived: {soc: {value: 1}}"), "4: .*used twice"),
        (live("derived: {x: {value: x, description: x}}"), "4: .*before it is derived"),
        (live("alarms: {faults: {bits: {2: cell_voltage_hi}}}"), "4: .*mean 'cell_voltage_high'"),
        (live("alarms: {faults: {bits: {16: bms_fault}}}"), "4: .*only 16 bits"),
        (live("alarms: {faults: {field: status}}"), "4: .*mean 'status_flags'"),
        (live("alarms: {faults: {field: voltage}}"), "without scale or offset"),
        (live("derived: {cell_count: {value: model}}"), "4: .*must be a number"),
        (live("derived: {cell_count: {value: count(cell_voltages)}}"), "3: .*would pass for fresh"),
        (live("ages: false"), "4: .*always ages"),
        (live("fields: {soc: {count: 2}}"), "4: .*are for lists"),
        (live("fields: {work_mode: {format: '{x!r}'}}"), "4: .*only a width"),
        (live("fields: {work_mode: {format: '{x.real}'}}"), "4: .*unknown name 'x.real'"),
        (live("fields: {work_mode: {format: '{x'}}"), "4: .*expected '}'"),
        (live("expect: {a: {that: volts > 0, otherwise: b}}"), "4: .*unknown name 'volts'"),
        ("extends: tianpower\nblocks: {cells: {every: connect}}", "2: .*cell_voltages must age"),
        ("extends: heltec\nblocks: {name: {count: 7}}", "2: blocks.name: reaches into `secrets`"),
        ("extends: heltec\nwrites: {soc: {prefix: null}}", "2: .*1 bytes cannot be written"),
        ("extends: heltec\nwrites: {soc: {range: [0, 300]}}", "2: .*cannot hold 300 exactly"),
        ("extends: heltec\nwrites: {volts: {range: [0, 1]}}", "2: .*mean 'voltage'"),
        ("extends: heltec\nwrites: {soh: {}}", "2: .*either a `range` or `choices`"),
        ("extends: seplos-v3\nblocks: {status: {fields: {full: {address: 0x1243}}}}", "eights"),
        ("extends: movicom-main2\nblocks: {cells: {optional: false}}", "2: .*pages are too slow"),
        ("extends: movicom-main2\nblocks: {status: {expect: null}}", "`detect` needs an `expect`"),
        ("extends: eg4-ll\noptions: {probes: {default: 9}}", "2: .*should be 0 to 6"),
        ("extends: bmser-hv\nbase: 70000", "2: base: should give an address"),
        (
            frames("signals: {soc_pct: capacity_remaining if known(capacity_full) else soc}"),
            "4: .*can be unknown",
        ),
        ("extends: pylontech-lv\nframe_gap: 1", "2: frame_gap: .*do not fit in `period`"),
        (f"extends: pylontech-lv\ndbc: {'x' * 400}", "2: dbc: cannot be reached"),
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
        ("title: none", "1: kind: should be `bms`, `can` or `modbus`"),
    ],
)
def test_a_mistake_is_named_with_its_place(own, text, message):
    with pytest.raises(InputError, match=message):
        own(text)
