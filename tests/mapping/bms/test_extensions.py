"""A profile that extends a built-in one still loads after that has gained names and blocks."""

import pytest

from bridge.mapping.bms.profile import Use
from bridge.mapping.catalog import load_profile

ADDED = {
    "bmser-hv": ("contactor_closed", "precharging", "precharge_failed", "slaves_lost"),
    "daly-81": ("balancing", "cells_balancing", "heating", "cooling", "charge_limiter"),
    "eg4-ll": ("balancing", "cells_balancing", "charge_switch", "protections_off"),
    "heltec": ("balancing", "cells_balancing", "precharging", "manual_mode"),
    "jk-pb": ("balancing", "heating", "precharging"),
    "movicom-main2": ("heating", "cooling", "precharging", "cells_balancing", "capacity_used"),
    "pace": ("balancing", "cells_balancing"),
    "seplos-v3": ("balancing", "cells_balancing", "heating"),
}


def extended(folder, name, blocks):
    (folder / "p.yaml").write_text(f"extends: {name}\nblocks: {{{blocks}}}")
    return load_profile("p.yaml", folder)


@pytest.mark.parametrize(("name", "own"), ADDED.items())
def test_its_own_names_stay_its_own(tmp_path, name, own):
    fields = ", ".join(f"{it}: {{address: 0x900, description: Mine}}" for it in own)
    block = (
        f"mine: {{table: holding, start: 0x900, count: 1, every: request, fields: {{{fields}}}}}"
    )
    profile = extended(tmp_path, name, block)
    assert {profile.describe(it) for it in own} == {"Mine"}


@pytest.mark.parametrize(
    ("name", "block"),
    [("expertpower", "probes"), ("heltec", "balancing"), ("movicom-main2", "cell_details")],
)
def test_it_may_poll_a_block_that_was_read_on_request(tmp_path, name, block):
    profile = extended(tmp_path, name, f"{block}: {{every: 1 min, optional: true}}")
    assert profile.blocks[block].use is Use.POLLED


def test_without_its_pages_a_movicom_still_counts_cells_through_the_pack(tmp_path):
    profile = extended(tmp_path, "movicom-main2", "cells: null")
    assert "cell_voltage_max_position" in profile.blocks["status"].derived
