"""The part of the configuration that the safety core is given: the pack and how to charge it."""

from collections.abc import Iterable
from dataclasses import fields, replace

from bridge.battery.alarms import Direction
from bridge.battery.chemistry import CHEMISTRIES, Chemistry
from bridge.battery.chemistry_checks import contradictions
from bridge.battery.nameplate import PackRating
from bridge.config.schema import (
    BankSchema,
    ConfigSchema,
    FailsafeSchema,
    PackSchema,
    SourcePackSchema,
    SourceSchema,
)
from bridge.control.settings import ChargingMode, PackSettings, ProbeSettings
from bridge.documents.validation import Faults
from bridge.mapping.bms.profile import BmsProfile

# An off-grid house has nothing else to start its motors from.
OFF_GRID_SURGE_TIME = 5.0

_PROBES = "cell_temperatures"


def currents(schema: PackSchema | SourcePackSchema | BankSchema) -> dict[Direction, float]:
    given = {
        Direction.CHARGE: schema.max_charge_current,
        Direction.DISCHARGE: schema.max_discharge_current,
    }
    return {direction: value for direction, value in given.items() if value is not None}


def pack_rating(schema: ConfigSchema, faults: Faults) -> PackRating:
    pack = schema.pack
    preset = CHEMISTRIES[pack.chemistry]
    overrides = {
        field.name: value
        for field in fields(Chemistry)
        if (value := getattr(pack, field.name, None)) is not None
    }
    chemistry = replace(preset, **overrides)
    cap = pack.charge_voltage if schema.charging.mode is ChargingMode.PASSTHROUGH else None
    if cap and chemistry.charge_cutoff <= cap <= chemistry.safe_voltage[1]:
        # It only caps the BMS's voltage, so it need not fit a curve that is not in use.
        chemistry = replace(chemistry, charge_voltage=preset.charge_voltage)
    for contradiction in contradictions(chemistry):
        key = next(key for key in contradiction.keys if key in overrides)
        faults.add(("pack", key), contradiction.message)
    if (pack.heater_current or 0.0) > pack.max_charge_current:
        faults.add(("pack", "heater_current"), "must not be above `pack.max_charge_current`")
    return PackRating(chemistry, pack.cells, currents(pack), pack.capacity, pack.heater_current)


def pack_settings(source: SourceSchema, profile: BmsProfile, rating: PackRating) -> PackSettings:
    own = replace(
        rating,
        max_current={**rating.max_current, **currents(source.pack)},
        capacity=source.pack.capacity or rating.capacity,
    )
    broken, (coldest, hottest) = profile.schema.broken_probe, ProbeSettings().broken_range
    probes = ProbeSettings(
        ignored=frozenset(source.ignore_probes),
        is_listed=_PROBES in profile.values,
        broken_range=(broken.at_most or coldest, broken.at_least or hottest),
    )
    return PackSettings(own, probes, has_own_capacity=source.pack.capacity is not None)


def check_ignored_probes(source: SourceSchema, profile: BmsProfile) -> None:
    """Raises ValueError for a probe that the BMS cannot have, and if none would be left."""
    most, hint = profile.most_probes, ""
    if _PROBES not in profile.values:
        most, hint = 2, ": 1 for its `temperature_min`, and 2 for its `temperature_max`"
    if most is None or not source.ignore_probes:
        return
    if max(source.ignore_probes) > most:
        raise ValueError(f"`{profile.name}` has at most {most} cell probes{hint}")
    if len(set(source.ignore_probes)) == most:
        raise ValueError("leaves no probe, and charging needs one cell temperature")


def surge_time(failsafe: FailsafeSchema) -> float:
    usual = OFF_GRID_SURGE_TIME if failsafe.discharge_grace else 0.0
    return usual if failsafe.surge_time is None else failsafe.surge_time


def heater_cautions(rating: PackRating, profiles: Iterable[BmsProfile]) -> list[str]:
    """Only a switch that is seen open shields the cells from the heater's current."""
    blind = dict.fromkeys(it.name for it in profiles if "charge_switch" not in it.values)
    return [
        f"`{name}` reports no charge switch, so `pack.heater_current` never applies to its packs"
        for name in blind
        if rating.heater_current
    ]


def cautions(schema: ConfigSchema, rating: PackRating) -> list[str]:
    """Settings that some batteries need and that would harm most."""
    found = []
    coldest = CHEMISTRIES[schema.pack.chemistry].charge_by_temperature.window[0]
    if rating.chemistry.charge_by_temperature.window[0] < coldest:
        found.append(
            f"`pack.charge_by_temperature` allows charging below {coldest:g} °C, which ruins "
            f"{rating.chemistry.name} cells unless the pack heats itself or is made for it"
        )
    if schema.charging.mode is ChargingMode.PASSTHROUGH:
        found.append(
            "with `charging.mode: passthrough`, only the BMS guards against frost, heat and a "
            "full or empty cell"
        )
    return found
