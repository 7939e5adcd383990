"""The `charging` section, held against the pack that it is for."""

from collections.abc import Iterator

from bridge.battery.chemistry import Chemistry
from bridge.battery.state import SOC_HYSTERESIS
from bridge.config.schema import ConfigSchema
from bridge.control.settings import Charging, ChargingMode
from bridge.documents.validation import Faults

# For each cell: 1 V for sixteen.
MOST_OFFSET = 1 / 16

_ALSO_IN_PASSTHROUGH = {"mode", "reaction_time", "soc", "min_soc", "max_soc", "voltage_offset"}


def charging(schema: ConfigSchema, faults: Faults, chemistry: Chemistry | None = None) -> Charging:
    given = {key: value for key, value in schema.charging if value is not None}
    result = Charging(**given, voltage_cap=schema.pack.charge_voltage)
    complaints = dict(_contradictions(result, schema, chemistry))
    if result.mode is ChargingMode.PASSTHROUGH:
        for key in given.keys() - _ALSO_IN_PASSTHROUGH:
            complaints[key] = "has no effect with `mode: passthrough`; remove one"
    for key, message in complaints.items():
        faults.add(("charging", key), message)
    return result


def _contradictions(
    given: Charging, schema: ConfigSchema, chemistry: Chemistry | None
) -> Iterator[tuple[str, str]]:
    pack = schema.pack
    if given.tail_current is not None and given.tail_current >= pack.max_charge_current:
        yield "tail_current", "must be below `pack.max_charge_current`"
    if not abs(given.voltage_offset) <= (most := MOST_OFFSET * pack.cells):
        yield "voltage_offset", f"may be {most:g} V at most either way for {pack.cells} cells"
    least, highest = given.min_soc or 0.0, 100.0 if given.max_soc is None else given.max_soc
    # Any nearer, and both directions could be stopped at once.
    if highest - least < 2 * SOC_HYSTERESIS:
        room = f"{2 * SOC_HYSTERESIS:g} points"
        if given.max_soc is None:
            yield "min_soc", f"must be at least {room} below 100 %"
        else:
            yield "max_soc", f"must be at least {room} above `min_soc` ({least:g} %)"
    for key, soc in (("min_soc", given.min_soc), ("max_soc", given.max_soc)):
        if 0 < (soc or 0) < 1:
            yield key, f"is under 1 %; write it in per cent, like `{100 * (soc or 0):g} %`"
    if chemistry and (voltage := given.full_charge_voltage) is not None:
        usual, cutoff = chemistry.charge_voltage, chemistry.charge_cutoff
        if voltage < usual:
            yield "full_charge_voltage", f"must not be below `pack.charge_voltage` ({usual:g} V)"
        elif voltage >= cutoff:
            zero = f"the zero of `pack.charge_by_voltage` ({cutoff:g} V)"
            yield "full_charge_voltage", f"must be below {zero}"
