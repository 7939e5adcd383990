"""How far the bank's charge has come, and what has flowed. Both outlast a restart."""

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


@dataclass(frozen=True, slots=True)
class Energy:
    charged_joules: float = 0.0
    discharged_joules: float = 0.0

    def after(self, power: float, seconds: float) -> "Energy":
        return Energy(
            self.charged_joules + max(power, 0.0) * seconds,
            self.discharged_joules + max(-power, 0.0) * seconds,
        )
