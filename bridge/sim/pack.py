"""A simple pack: an open-circuit curve, a series resistance and slightly unequal cells."""

from collections.abc import Mapping
from dataclasses import dataclass

from bridge.battery.alarms import Alarm, Direction, Severity
from bridge.battery.chemistry import Chemistry, Curve
from bridge.battery.values import Value

CAPACITY = 100.0
RATED_CURRENT = 100.0
CELL_RESISTANCE = 0.0005


@dataclass(frozen=True, slots=True)
class Scenario:
    description: str
    current: float = 0.0
    soc: float = 65.0
    temperature: float = 21.0
    protection: str | None = None


SCENARIOS: Mapping[str, Scenario] = {
    "discharge": Scenario("a healthy pack under load", current=-18.0),
    "charge": Scenario("a healthy pack on charge", current=40.0),
    "idle": Scenario("a healthy pack at rest"),
    "frost": Scenario("too cold to charge", temperature=-5.0, protection="charge_temperature_low"),
    "full": Scenario("cut off at the top", soc=100.0, protection="cell_voltage_high"),
    "empty": Scenario("cut off at the bottom", soc=0.0, protection="cell_voltage_low"),
}


class SimulatedPack:
    def __init__(self, chemistry: Chemistry, cells: int, scenario: Scenario) -> None:
        self.current = scenario.current
        self.soc = scenario.soc
        self.alarms = frozenset(
            [Alarm(scenario.protection, Severity.PROTECTION)] if scenario.protection else []
        )
        self._chemistry = chemistry
        self._cells = cells
        self._temperature = scenario.temperature
        self._open_circuit = Curve(
            (
                (0, chemistry.discharge_voltage),
                (10, chemistry.nominal_voltage),
                (95, chemistry.float_voltage),
                (100, chemistry.charge_voltage),
            )
        )

    def advance(self, seconds: float) -> None:
        soc = self.soc + 100 * self.current * seconds / 3600 / CAPACITY
        self.soc = min(max(soc, 0.0), 100.0)
        if soc != self.soc:
            self.current = 0.0

    def values(self) -> dict[str, Value]:
        typical = self._open_circuit(self.soc) + self.current * CELL_RESISTANCE
        cells = tuple(typical + 0.001 * (cell * 5 % 7 - 3) for cell in range(self._cells))
        probes = self._temperature - 0.5, self._temperature + 0.5
        return {
            "voltage": sum(cells),
            "current": self.current,
            "soc": self.soc,
            "soh": 100.0,
            "cycles": 12,
            "capacity_full": CAPACITY,
            "capacity_design": CAPACITY,
            "capacity_remaining": CAPACITY * self.soc / 100,
            "cell_count": self._cells,
            "cell_voltages": cells,
            "cell_voltage_min": min(cells),
            "cell_voltage_max": max(cells),
            "cell_temperatures": probes,
            "temperature_min": min(probes),
            "temperature_max": max(probes),
            "temperature_mean": self._temperature,
            "ambient_temperature": self._temperature - 1,
            "switch_temperature": self._temperature + 2,
            "charge_current_limit": RATED_CURRENT,
            "discharge_current_limit": RATED_CURRENT,
            "charge_voltage_limit": (self._chemistry.charge_voltage + 0.05) * self._cells,
            "discharge_voltage_limit": self._chemistry.discharge_voltage * self._cells,
            "charging": self.current > 0,
            "discharging": self.current < 0,
            "charge_switch": self._conducts(Direction.CHARGE),
            "discharge_switch": self._conducts(Direction.DISCHARGE),
            "model": "SIMULATED",
            "serial_number": "SIM0001",
            "firmware_version": "1.0",
            "hardware_version": "1.0",
        }

    def _conducts(self, direction: Direction) -> bool:
        return not any(alarm.blocks(direction) for alarm in self.alarms)
