"""What every built-in BMS profile must show by its vectors."""

from collections import Counter
from functools import cache

import pytest

from bridge.mapping.bms.decoder import PackDecoder
from bridge.mapping.bms.interpreter import BlockReply
from bridge.mapping.catalog import built_in_profiles, load_profile
from bridge.mapping.vectors import case_registers

each_profile = pytest.mark.parametrize("name", built_in_profiles("bms"))
load = cache(load_profile)


def stated(profile, value):
    meanings = (m for vector in profile.schema.vectors for m in (vector, *vector.cases))
    return [m.values[value] for m in meanings if m.values.get(value) is not None]


@each_profile
def test_vectors_show_both_directions_and_frost(name):
    profile = load(name)
    assert min(stated(profile, "current")) < 0 < max(stated(profile, "current"))
    assert min(stated(profile, "temperature_min")) < 0


@each_profile
def test_vectors_raise_every_alarm_by_itself(name):
    """Each bit of a word must be seen without the other bits that give the same alarm."""
    profile = load(name)
    rules = {rule for block in profile.blocks.values() for rule in block.alarms}
    shown = set()
    for vector in profile.schema.vectors:
        variant = load_profile(name, options=vector.options) if vector.options else profile
        cases = (case_registers(variant, vector, case) for case in vector.cases)
        for registers in (vector.registers, *cases):
            decoder = PackDecoder(variant, vector.cells)
            decoder.decode([BlockReply(block, data) for block, data in registers.items()])
            active = [rule for rule in rules if rule.condition.evaluate(decoder.scope)]
            counts = Counter(rule.alarm for rule in active)
            shown.update(rule for rule in active if counts[rule.alarm] == 1)
    assert sorted(rule.condition.text for rule in rules - shown) == []


@each_profile
def test_no_two_polled_reads_have_replies_that_look_alike(name):
    profile = load(name)
    most = profile.schema.line.max_registers
    # Nothing around these registers is defined, so their reads cannot be made longer.
    lone = {"bmser-hv": ("insulation", "charge_request"), "movicom-main2": ("inputs",)}.get(
        name, ()
    )
    blocks = [block for block in profile.polled if not block.used and block.name not in lone]
    parts = [part for block in blocks for part in block.span.parts(most)]
    assert len({(part.function, part.size) for part in parts}) == len(parts)


@each_profile
def test_a_bms_with_a_sleep_setting_has_a_note_that_warns_of_it(name):
    profile = load(name)
    words = [w for key, value in profile.values.items() for w in (key, *value.bit_labels.values())]
    assert "sleep" in profile.schema.notes or not [word for word in words if "sleep" in word]


@each_profile
def test_vectors_show_the_other_sign_of_the_current(name):
    schema = load(name).schema
    (other,) = {"charge", "discharge"} - {schema.options["current_positive"].default}
    assert any(
        vector.options.get("current_positive") == other and vector.values.get("current")
        for vector in schema.vectors
    )


@pytest.mark.parametrize(
    ("name", "setting"),
    [
        ("daly-81", "sleep time"),
        ("daly-d2", "`sleep_delay`"),
        ("eg4-ll", "`enabled_hardware`"),
        ("expertpower", "`enabled_hardware`"),
        ("heltec", "`feature_flags`"),
        ("pace", "`sleep_voltage`"),
    ],
)
def test_failure_16_a_bms_that_sleeps_has_a_warning_that_names_the_setting(name, setting):
    note = load(name).schema.notes["sleep"]
    assert "the zero limits can keep it asleep" in note
    assert setting in note


@pytest.mark.parametrize("name", ["eg4-ll", "expertpower", "jk-pb", "seplos-v3"])
def test_failure_15_a_bms_that_polls_its_neighbours_has_a_note_on_it(name):
    notes = load(name).schema.notes
    assert any("master" in notes.get(topic, "") for topic in ("wiring", "dip"))
