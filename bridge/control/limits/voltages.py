"""The voltage limits of the moment: the chemistry's, within what each BMS asks for."""

from collections.abc import Sequence
from dataclasses import replace

from bridge.battery.limits import Limit, Term
from bridge.battery.state import BankState
from bridge.battery.values import number
from bridge.control.bank import reported
from bridge.control.belief.pack_track import PackTrack
from bridge.control.limits.heater import heater_current
from bridge.control.settings import ControlSettings


def highest_charge_voltage(tracks: Sequence[PackTrack], settings: ControlSettings) -> Limit:
    rating = settings.rating
    voltage = rating.chemistry.charge_voltage
    if not settings.is_managed and len(reported(tracks, "charge_voltage_limit")) == len(tracks):
        voltage = settings.passthrough_voltage
    return Limit({Term.CHEMISTRY: rating.pack_voltage(voltage)})


def discharge_voltage(tracks: Sequence[PackTrack], settings: ControlSettings) -> float:
    rating = settings.rating
    apparent = [it.chemistry for track in tracks if (it := track.chemistry_fit.mismatch)]
    lowest = max(chemistry.discharge_voltage for chemistry in (rating.chemistry, *apparent))
    return max([rating.pack_voltage(lowest), *reported(tracks, "discharge_voltage_limit")])


def within_requests(
    state: BankState, tracks: Sequence[PackTrack], settings: ControlSettings
) -> BankState:
    rating, limit = settings.rating, state.charge_voltage
    battery = number(state.measurements, "voltage") or 0.0
    for track in tracks:
        nominal = rating.chemistry.nominal_voltage
        if mismatch := track.chemistry_fit.mismatch:
            nominal = min(nominal, mismatch.chemistry.nominal_voltage)
            floating = min(rating.chemistry.float_voltage, mismatch.chemistry.float_voltage)
            limit = limit.capped(Term.CONFIGURATION, rating.pack_voltage(floating), track.name)
        if (asked := track.number("charge_voltage_limit")) is None:
            continue
        is_too_low = asked < rating.pack_voltage(nominal)
        if is_too_low and heater_current(track, settings.pack(track.name).rating):
            continue
        if is_too_low:
            # It can only mean "stop".
            state = state.without_charge(Term.BMS, track.name)
            limit = limit.capped(Term.FLOAT, state.float_voltage)
        # Below the battery's own voltage, it would make inverters empty the battery.
        if not is_too_low or asked >= battery:
            limit = limit.capped(Term.BMS, asked)
    return replace(state, charge_voltage=limit)
