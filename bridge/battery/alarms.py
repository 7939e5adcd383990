"""The standard alarms, and the directions that each one blocks as a protection."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Flag, StrEnum, auto


class Direction(Flag):
    CHARGE = auto()
    DISCHARGE = auto()
    BOTH = CHARGE | DISCHARGE


class Severity(StrEnum):
    WARNING = "warning"
    PROTECTION = "protection"


@dataclass(frozen=True, slots=True)
class AlarmKind:
    blocks: Direction
    description: str


_CHARGE, _DISCHARGE, _BOTH = Direction.CHARGE, Direction.DISCHARGE, Direction.BOTH

ALARMS: Mapping[str, AlarmKind] = {
    "cell_voltage_high": AlarmKind(_CHARGE, "A cell's voltage is too high"),
    "cell_voltage_low": AlarmKind(_DISCHARGE, "A cell's voltage is too low"),
    "pack_voltage_high": AlarmKind(_CHARGE, "The pack's voltage is too high"),
    "pack_voltage_low": AlarmKind(_DISCHARGE, "The pack's voltage is too low"),
    "charge_current_high": AlarmKind(_CHARGE, "The charge current is too high"),
    "discharge_current_high": AlarmKind(_DISCHARGE, "The discharge current is too high"),
    "current_high": AlarmKind(_BOTH, "The current is too high, direction not given"),
    "short_circuit": AlarmKind(_BOTH, "Short circuit"),
    "charge_temperature_high": AlarmKind(_CHARGE, "Too hot to charge"),
    "charge_temperature_low": AlarmKind(_CHARGE, "Too cold to charge"),
    "discharge_temperature_high": AlarmKind(_DISCHARGE, "Too hot to discharge"),
    "discharge_temperature_low": AlarmKind(_DISCHARGE, "Too cold to discharge"),
    "temperature_high": AlarmKind(_BOTH, "The cells are too hot, direction not given"),
    "temperature_low": AlarmKind(_BOTH, "The cells are too cold, direction not given"),
    "ambient_temperature_high": AlarmKind(_BOTH, "The surroundings are too hot"),
    "ambient_temperature_low": AlarmKind(_BOTH, "The surroundings are too cold"),
    "switch_temperature_high": AlarmKind(_BOTH, "A power switch or terminal is too hot"),
    "soc_low": AlarmKind(_DISCHARGE, "The pack is nearly empty"),
    "soc_high": AlarmKind(_CHARGE, "The state of charge is too high"),
    "soh_low": AlarmKind(_BOTH, "The pack is worn out"),
    "cell_imbalance": AlarmKind(_BOTH, "The cells' voltages are too far apart"),
    "cell_fault": AlarmKind(_BOTH, "A cell is ruined, or reads a voltage that no cell can have"),
    "temperature_imbalance": AlarmKind(_BOTH, "The cells' temperatures are too far apart"),
    "insulation_fault": AlarmKind(_BOTH, "The insulation to earth is too low"),
    "enclosure_fault": AlarmKind(_BOTH, "The enclosure is open, damp or wet"),
    "switch_fault": AlarmKind(_BOTH, "A power switch, contactor or fuse has failed"),
    "charger_fault": AlarmKind(_CHARGE, "The charger is reversed or its voltage too high"),
    "critical_alarm": AlarmKind(_BOTH, "An alarm of the BMS is at its highest level"),
    "temperature_sensor_fault": AlarmKind(_CHARGE, "A temperature probe has failed"),
    "measurement_fault": AlarmKind(_BOTH, "A measurement is missing or impossible"),
    "current_sign_fault": AlarmKind(_BOTH, "The current's sign contradicts the status or the SOC"),
    "internal_link_fault": AlarmKind(_BOTH, "The BMS has lost one of its own parts"),
    "bms_fault": AlarmKind(_BOTH, "The BMS reports a failure of its own"),
    "configuration_mismatch": AlarmKind(
        _CHARGE, "The configured chemistry or cell count does not fit the battery"
    ),
    "pack_isolated": AlarmKind(_BOTH, "A pack has opened a switch, and the others carry on"),
    "charge_limit_ignored": AlarmKind(_CHARGE, "The inverter goes on charging past the limit"),
    "charge_voltage_ignored": AlarmKind(
        _CHARGE, "The inverter goes on charging above the voltage limit"
    ),
    "discharge_limit_ignored": AlarmKind(
        _DISCHARGE, "The inverter goes on discharging past the limit"
    ),
    "bms_lost": AlarmKind(_BOTH, "The gateway has no fresh data from a BMS"),
    "gateway_stalled": AlarmKind(_BOTH, "The gateway did not renew its limits in time"),
}


@dataclass(frozen=True, slots=True, order=True)
class Alarm:
    name: str
    severity: Severity

    def blocks(self, direction: Direction) -> bool:
        return self.severity is Severity.PROTECTION and direction in ALARMS[self.name].blocks

    def __str__(self) -> str:
        return f"{self.name} ({self.severity})"
