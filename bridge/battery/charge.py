"""How far the bank's charge has come, and what has flowed. All of it outlasts a restart."""

from dataclasses import dataclass
from enum import StrEnum


class Stage(StrEnum):
    BULK = "bulk"
    ABSORPTION = "absorption"
    FLOAT = "float"


@dataclass(frozen=True, slots=True)
class Progress:
    stage: Stage = Stage.BULK
    cause: str = "nothing is known of the last charge"
    # Seconds at the charge voltage in absorption, and seconds since the charge in float.
    elapsed: float = 0.0
    # The highest SOC in absorption, or since float was reached. A drifting BMS does not say 100.
    peak_soc: float = 0.0
    # Seconds for which the current has been at its tail, and the cells below the re-bulk voltage.
    at_tail: float = 0.0
    sagging: float = 0.0
    # The CVL at which the top was reached, if that is known.
    voltage: float | None = None


@dataclass(frozen=True, slots=True)
class FullCharge:
    """The periodic charge to `full_charge_voltage`. Without a memory of the last, one is due."""

    is_due: bool = True
    # Seconds since one last fell due.
    elapsed: float = 0.0


@dataclass(frozen=True, slots=True)
class SocCorrection:
    """A pack's SOC beside that of its BMS, and what has been learnt of that BMS's count."""

    bms_soc: float
    soc: float
    # In points a second by which the count falls short, and the seconds that this rests on.
    drift: float = 0.0
    basis: float = 0.0
    # Seconds since the cells were last seen full, and the SOC by the BMS's count from then on.
    since_full: float = 0.0
    counted: float | None = None


@dataclass(frozen=True, slots=True)
class Energy:
    charged_joules: float = 0.0
    discharged_joules: float = 0.0

    def after(self, power: float, seconds: float) -> "Energy":
        return Energy(
            self.charged_joules + max(power, 0.0) * seconds,
            self.discharged_joules + max(-power, 0.0) * seconds,
        )
