"""A pack that heats itself from the charger needs a current just while it must not be charged."""

from bridge.battery.alarms import Alarm, Direction, Severity
from bridge.battery.limits import Term
from bridge.battery.nameplate import PackRating
from bridge.control.belief.conduction import conducts
from bridge.control.belief.pack_track import PackTrack

COLD = frozenset(
    Alarm(name, Severity.PROTECTION)
    for name in ("temperature_low", "charge_temperature_low", "ambient_temperature_low")
)
# The terms by which cold stops a charge. The heater's takes their place.
STOPPED_BY_COLD = (Term.TEMPERATURE, Term.ALARM, Term.SWITCH, Term.BMS)
# A BMS that names no cause keeps its switch open up to this many kelvin above the curve's zero.
RELEASE = 5.0


def heater_current(track: PackTrack, rating: PackRating) -> float | None:
    """None unless cold alone bars charging, and an open switch shields the cells."""
    if not rating.heater_current or conducts(track, Direction.CHARGE):
        return None
    coldest, hottest = rating.chemistry.charge_by_temperature.window
    temperatures = track.thermometry.extremes
    barring = {alarm for alarm in track.own_alarms() if alarm.blocks(Direction.CHARGE)}
    is_cold = bool(barring) or any(it <= coldest + RELEASE for it in temperatures)
    is_only_cold = is_cold and barring <= COLD and all(it < hottest for it in temperatures)
    return rating.heater_current if is_only_cold else None
