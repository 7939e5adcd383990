"""A house's days: what its panels give beyond what it uses, a quarter of an hour at a time."""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass

SLOT = 900.0
SLOTS_A_DAY = 96
# The chance that a day's weather is of the same kind as the day's before.
PERSISTENCE = 0.8


@dataclass(frozen=True, slots=True)
class Weather:
    # In amperes: the sun at noon of a clear day, and the house outside the evening.
    sun: float = 35.0
    load: float = 2.2
    # A dull day has between these shares of a clear day's sun.
    dull: tuple[float, float] = (0.1, 0.35)
    seed: int = 0

    def demands(self) -> Iterator[float]:
        """For each slot from midnight of a clear day on: the sun's current less the house's."""
        dice, is_clear = random.Random(self.seed), True
        while True:
            brightness = dice.uniform(0.7, 1.0) if is_clear else dice.uniform(*self.dull)
            for slot in range(SLOTS_A_DAY):
                hour = slot * SLOT / 3600
                height = max(math.sin(math.pi * (hour - 6) / 12), 0.0)
                cloud = 0.3 if dice.random() < 0.2 else 1.0
                yield self.sun * brightness * height * cloud - self._load(hour, dice)
            is_clear ^= dice.random() > PERSISTENCE

    def _load(self, hour: float, dice: random.Random) -> float:
        kettle = 8.0 if 7 <= hour < 22 and dice.random() < 0.03 else 0.0
        return self.load * (dice.uniform(0.6, 1.0) * (2.5 if 17 <= hour < 22 else 1.0) + kettle)
