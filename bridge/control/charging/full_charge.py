"""A higher charge now and then, for a BMS that balances or resets its SOC only there."""

from dataclasses import replace

from bridge.battery.charge import FullCharge, Progress, Stage
from bridge.control.settings import ControlSettings


def aimed(
    settings: ControlSettings, full: FullCharge, float_level: float | None
) -> ControlSettings:
    """The settings for now. They stay raised while float descends to the usual charge voltage."""
    voltage, rating = settings.charging.full_charge_voltage, settings.rating
    is_descending = (float_level or 0.0) > rating.pack_voltage(rating.chemistry.charge_voltage)
    if not voltage or not (full.is_due or is_descending):
        return settings
    return replace(
        settings,
        rating=replace(rating, chemistry=replace(rating.chemistry, charge_voltage=voltage)),
        charging=replace(settings.charging, max_soc=None) if full.is_due else settings.charging,
    )


def scheduled(
    full: FullCharge, before: Progress, after: Progress, seconds: float, settings: ControlSettings
) -> tuple[FullCharge, Progress]:
    """The period runs from when a charge falls due, so that long charges do not stretch it."""
    if not settings.charging.full_charge_voltage:
        return FullCharge(), after
    elapsed = full.elapsed + seconds
    if full.is_due and after.stage is Stage.FLOAT and before.stage is not Stage.FLOAT:
        return FullCharge(is_due=False, elapsed=elapsed % settings.charging.rebulk_after), after
    if not full.is_due and elapsed < settings.charging.rebulk_after:
        return FullCharge(is_due=False, elapsed=elapsed), after
    if after.stage is Stage.FLOAT or not full.is_due:
        after = Progress(Stage.BULK, "a full charge is due")
    return FullCharge(is_due=True, elapsed=elapsed if full.is_due else 0.0), after
