"""The SOC that is sent, and the stops at `min_soc` and `max_soc`."""

from dataclasses import dataclass, replace

from bridge.battery.charge import Progress, Stage
from bridge.battery.limits import Term
from bridge.battery.state import SOC_HYSTERESIS, BankState
from bridge.battery.values import Values, number
from bridge.control.settings import ControlSettings

# Many inverters stop at 100 %, and would then never absorb or balance.
NOT_YET_FULL = 99.0
# A hair short, so that a stop has ended at exactly the hysteresis.
_SLACK = SOC_HYSTERESIS - 1e-7


@dataclass(frozen=True, slots=True)
class Extremes:
    """The SOC's latest low and high. Each follows it back only from the hysteresis away.

    So any threshold that is compared with one of them has that hysteresis, without a latch.
    """

    trough: float = 100.0
    peak: float = 0.0

    def after(self, soc: float) -> "Extremes":
        return Extremes(
            min(max(self.trough, soc - _SLACK), soc), max(min(self.peak, soc + _SLACK), soc)
        )


def sent_soc(values: Values, progress: Progress | None) -> float:
    soc = number(values, "soc") or 0.0
    return min(soc, NOT_YET_FULL) if progress and progress.stage is not Stage.FLOAT else soc


def within_window(
    state: BankState, before: Extremes, settings: ControlSettings
) -> tuple[BankState, Extremes]:
    soc = sent_soc(state.measurements, state.progress)
    extremes, least, most = before.after(soc), settings.charging.min_soc, settings.charging.max_soc
    if Term.STALE in state.discharge_current.terms:
        # Rule 13: the SOC rises when the emptiest pack falls silent, but that pack may conduct.
        extremes = replace(extremes, trough=min(extremes.trough, before.trough))
    state = replace(
        state, measurements={**state.measurements, "soc": soc}, soc_trough=extremes.trough
    )
    if least is not None and extremes.trough <= least:
        state = state.without_discharge(Term.SOC)
    if most is not None and extremes.peak >= most:
        # CVL stays, so that an inverter does not empty the battery to reach a lower one.
        state = replace(state, charge_current=state.charge_current.capped(Term.SOC, 0.0))
    return state, extremes
