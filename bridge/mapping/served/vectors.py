"""Holds a served map against its own vectors, on one pack that is rated 100 A each way."""

import math
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from bridge.battery.alarms import Alarm, Direction
from bridge.battery.chemistry import CHEMISTRIES
from bridge.battery.limits import Limit, Term
from bridge.battery.nameplate import Nameplate, PackRating
from bridge.battery.state import CEILINGS, FLOORS, BankState
from bridge.battery.status import Link
from bridge.battery.values import Value, number
from bridge.battery.view import BankView, PackView
from bridge.mapping.language.spans import Span
from bridge.mapping.served.layout import Layout
from bridge.mapping.served.profile import RegisterProfile, compile_register_profile
from bridge.mapping.served.schema import RegisterVectorSchema

RATED_CURRENT = 100.0


def example_plate(cells: int = 16) -> Nameplate:
    return Nameplate(PackRating(CHEMISTRIES["lfp"], cells, dict.fromkeys(Direction, RATED_CURRENT)))


def register_mismatches(
    profile: RegisterProfile, vector: RegisterVectorSchema, alarms: Collection[Alarm]
) -> Iterator[str]:
    # A vector is written for the default options.
    profile = compile_register_profile(profile.name, profile.document, {})
    try:
        served = Layout(profile, example_plate(vector.cells)).register_map()
    except ValueError as error:
        yield str(error)
        return
    bank = served.scopes.of(_view(vector.values, frozenset(alarms)), {"control.enabled": False})
    for start, stated in vector.registers.items():
        function = next((it.function for it in served.spans if start in it.addresses), 0)
        span = Span(function, start, len(stated) // 2)
        if (data := served.render(span.function, start, span.count, bank)) is None:
            yield f"the map does not have all {span.count} registers from {start}"
        elif data != stated:
            yield f"from {start} it serves {data.hex(' ', 2)}, not {stated.hex(' ', 2)}"


def _view(stated: Mapping[str, Any], alarms: frozenset[Alarm]) -> BankView:
    values: dict[str, Value] = {
        name: tuple(it) if isinstance(it, list) else it for name, it in stated.items()
    }
    *ceilings, floor = (number(values, name) or 0.0 for name in (*CEILINGS, *FLOORS))
    charge, discharge, voltage = (Limit({Term.BMS: it}) for it in ceilings)
    state = BankState(values, alarms, charge, discharge, voltage, floor, voltage.value, math.inf)
    return BankView(state, lambda: [PackView(Link.FRESH, values, alarms)])
