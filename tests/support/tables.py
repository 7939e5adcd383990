"""The manual's tables that repeat the code's."""

from bridge.battery.alarms import ALARMS
from bridge.battery.chemistry import CHEMISTRIES
from bridge.battery.values import QUANTITIES


def table(head, rows):
    lines = [" | ".join(["", *row, ""]).strip() for row in (head, *rows)]
    return "\n".join([lines[0], "|" + "---|" * len(head), *lines[1:]])


def alarm_table():
    rows = [
        (f"`{name}`", kind.blocks.name.lower(), kind.description) for name, kind in ALARMS.items()
    ]
    return table(("Alarm", "Blocks", "Meaning"), rows)


def value_table():
    rows = [
        (f"`{name}`", q.unit or q.shape.name.lower(), q.description)
        for name, q in QUANTITIES.items()
    ]
    return table(("Name", "Unit or type", "Meaning"), rows)


def chemistry_table():
    def curve(points, unit):
        return ", ".join(f"{x:g} {unit}: {100 * y:g} %" for x, y in points)

    rows = {
        "Charge voltage": lambda c: f"{c.charge_voltage:g} V",
        "Float voltage": lambda c: f"{c.float_voltage:g} V",
        "Nominal voltage": lambda c: f"{c.nominal_voltage:g} V",
        "Discharge voltage": lambda c: f"{c.discharge_voltage:g} V",
        "Possible voltage": lambda c: "{:g} to {:g} V".format(*c.possible_voltage),
        "Charge by highest cell": lambda c: curve(c.charge_by_voltage.points, "V"),
        "Discharge by lowest cell": lambda c: curve(c.discharge_by_voltage.points, "V"),
        "Charge by temperature": lambda c: curve(c.charge_by_temperature.points, "°C"),
        "Discharge by temperature": lambda c: curve(c.discharge_by_temperature.points, "°C"),
    }
    return table(
        ("Setting", *(f"`{name}`" for name in CHEMISTRIES)),
        [(title, *map(cell, CHEMISTRIES.values())) for title, cell in rows.items()],
    )
