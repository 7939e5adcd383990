"""Makes docs/inverters.md from the profiles. `scripts/inverter-page` writes it."""

from collections import defaultdict

from bridge.mapping.catalog import built_in_profiles, load_profile
from tests.docs.tables import table
from tests.support.command import ROOT

PAGE = ROOT / "docs/inverters.md"

INTRODUCTION = """\
# Inverters

<!-- Generated from mappings/inverter/ by scripts/inverter-page. Do not edit. -->

Find your inverter, and give its profile and options to a [target](configuration.md#targets).
`bms-bridge profiles NAME` shows the wiring and every frame.

This project has tried none of it on a real inverter: the facts come from makers' documents, other
people's recordings and users' reports. Follow the [commissioning check-list](commissioning.md),
which shows what yours does. CCL and DCL are the charge and discharge current limits, and CVL is the
charge voltage limit."""

OPTIONS = """\
## Options

Options go under a target's `options`, as in `options: {force_soc: true}`.

`zero_current`, `force_soc` and `force_charge_below` work around an inverter's faults, and are off
by default. SOC 0 % and a charge request can both start a charge from the grid, so they are sent
only while the BMS's data is fresh and CCL is above 0. With both directions barred, the true SOC is
sent. The request holds until SOC is 3 points above the threshold.

SOC 100 % lifts the inverter's own low-SOC cut-off, so it is sent only while the data is fresh and
the battery itself bars charging. The true SOC is sent during a discharge grace and on a stop, and
when CCL is 0 only because a pack is lost or not yet heard, or because the limit has yet to ramp up.
An inverter that ignores CCL 0 can then go on charging. If a pack that still answers and carries
the load bars charging, 100 % is sent even though another is silent. A stop at `max_soc` or
`min_soc` counts as the battery's own, so `force_soc` sends it as 100 % or 0 %.

`zero_current` replaces only a limit that would go out as 0 A, and that much may go on flowing after
the battery has said stop. The enable flags still go off where the protocol has them. `byd-hvs`,
`sma-sunny-island`, `solax` and `victron` have none, and `foxess` has one only for charging.

`temperature_floor` and `lfp_cell_range` change a measurement on which the inverter would stop. The
gateway's limits, alarms and monitoring still follow the true value, and the inverter's own check of
that value no longer protects the battery."""


def page():
    profiles = [load_profile(str(file)) for file in built_in_profiles("inverter").values()]
    profiles.sort(key=lambda profile: profile.name)
    rows = sorted(
        ((it, profile) for profile in profiles for it in profile.schema.inverters),
        key=lambda row: (row[0].maker.lower(), not row[0].preferred),
    )
    makers = defaultdict(list)
    for inverter, profile in rows:
        makers[inverter.maker].append(_entry(inverter, profile))
    index = " · ".join(f"[{it}](#{it.lower().replace(' ', '-')})" for it in makers)
    sections = (f"## {maker}\n\n" + "\n\n".join(entries) for maker, entries in makers.items())
    parts = INTRODUCTION, index, *sections, _profiles(profiles), OPTIONS, _options(profiles)
    return "\n\n".join(parts) + "\n"


def _entry(inverter, profile):
    declared = profile.schema.options if inverter.options else {}
    options = ", ".join(f"{key}: {declared[key].spell(it)}" for key, it in inverter.options.items())
    choice = f"`{profile.name}`" + (f" with `options: {{{options}}}`" if options else "")
    rows = [
        ("Profile" if inverter.preferred else "Second choice", choice),
        ("On the inverter", inverter.setting),
        ("At zero limits", inverter.at_zero_limits),
        ("On silence", inverter.on_silence),
        ("Evidence", inverter.evidence),
    ]
    return table(("Models", inverter.models), rows)


def _profiles(profiles):
    rows = [(f"`{it.name}`", it.schema.title, it.schema.evidence) for it in profiles]
    return (
        "## Profiles\n\n"
        "The evidence is for the layout: `capture` is checked against real frames, `document`\n"
        "follows the maker's text, and `inferred` follows other implementations.\n\n"
    ) + table(("Profile", "Protocol", "Evidence"), rows)


def _options(profiles):
    users = defaultdict(list)
    for profile in profiles:
        for name, it in getattr(profile.schema, "options", {}).items():
            users[f"`{name}`", it.description, it.allowed, it.spell(it.default)].append(
                profile.name
            )
    every_can = [profile.name for profile in profiles if profile.schema.kind == "can"]

    def listed(names):
        return "every CAN profile" if names == every_can else ", ".join(f"`{it}`" for it in names)

    ordered = sorted(users.items(), key=lambda item: (-len(item[1]), item[1]))
    rows = [(name, listed(names), *rest) for (name, *rest), names in ordered]
    return table(("Option", "Profiles", "Meaning", "Values", "Default"), rows)


if __name__ == "__main__":
    PAGE.write_text(page())
