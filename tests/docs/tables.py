"""The manual's tables that repeat the code's."""

from bridge.battery.alarms import ALARMS
from bridge.battery.chemistry import CHEMISTRIES, Curve
from bridge.battery.values import QUANTITIES
from bridge.config.schema import PackSchema
from bridge.mapping.bank.modules import OF_MODULES, PART_NUMBERS
from bridge.mapping.bank.names import OF_EVERY_PART, OF_THE_BANK, RATED
from bridge.mapping.served.register_map import OF_THE_SERVER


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
    def shown(chemistry, key):
        value = getattr(chemistry, key)
        if isinstance(value, Curve):
            unit = "V" if key.endswith("voltage") else "°C"
            return ", ".join(f"{x:g} {unit}: {100 * y:g} %" for x, y in value.points)
        return "{:g} to {:g} V".format(*value) if isinstance(value, tuple) else f"{value:g} V"

    keys = [key for key in PackSchema.model_fields if hasattr(CHEMISTRIES["lfp"], key)]
    return table(
        ("Key", *(f"`{name}`" for name in CHEMISTRIES)),
        [(f"`{key}`", *(shown(it, key) for it in CHEMISTRIES.values())) for key in keys],
    )


def _name_table(names):
    return table(("Name", "Meaning"), [(f"`{key}`", it.meaning) for key, it in names.items()])


def target_name_table():
    return _name_table({**OF_EVERY_PART, **OF_THE_BANK, **RATED})


def register_name_table():
    return _name_table({**OF_MODULES, **PART_NUMBERS, **OF_THE_SERVER})
