"""Each protocol as an inverter reads it. Nothing here comes from the DBCs or the profiles."""

import struct
from dataclasses import dataclass, field, replace


def number(identifier, at, form, scale=1, offset=0):
    return lambda frames: round(
        struct.unpack_from(form, frames[identifier], at)[0] * scale + offset, 6
    )


def bit(identifier, at, position, when=1):
    return lambda frames: frames[identifier][at] >> position & 1 == when


def byte_is(identifier, at, value):
    return lambda frames: frames[identifier][at] == value


def row(identifier, form, scale, names, at=0, offset=0):
    """Fields of one kind, one after the other."""
    size = struct.calcsize(form)
    return {
        name: number(identifier, at + size * place, form, scale, offset)
        for place, name in enumerate(names.split())
    }


@dataclass(frozen=True)
class Protocol:
    cells: int
    extended: bool
    fields: dict
    # Seconds between frames, by identifier.
    periods: dict = field(default_factory=dict)
    # What the inverter sends every second, and the identifiers that answer it.
    requests: tuple = ()
    reply: tuple = ()
    waits: bool = False
    lengths: dict = field(default_factory=dict)
    most_current: float = 3000
    most_capacity: float = 6000

    def read(self, frames):
        return {name: read(frames) for name, read in self.fields.items()}


def each_second(*identifiers):
    return dict.fromkeys(identifiers, 1.0)


_COMMON = {
    **row(0x351, "<h", 0.1, "cvl ccl dcl dvl"),
    **row(0x355, "<H", 1, "soc soh"),
    "voltage": number(0x356, 0, "<h", 0.01),
    **row(0x356, "<h", 0.1, "current mean", at=2),
}
_DETAIL = {
    **row(0x373, "<H", 0.001, "cell_min cell_max"),
    **row(0x373, "<H", 1, "coldest warmest", at=4, offset=-273),
    "capacity": number(0x379, 0, "<H"),
}
_PYLONTECH = Protocol(
    16,
    False,
    {
        **_COMMON,
        "may_charge": bit(0x35C, 0, 7),
        "may_discharge": bit(0x35C, 0, 6),
        "force_charge": bit(0x35C, 0, 5),
    },
    each_second(0x351, 0x355, 0x356, 0x359, 0x35C, 0x35E),
)
_SOLAX = Protocol(
    112,
    True,
    {
        **row(0x1872, "<H", 0.1, "cvl dvl ccl dcl"),
        **row(0x1873, "<h", 0.1, "voltage current"),
        "soc": number(0x1873, 4, "<H"),
        **row(0x1874, "<h", 0.1, "warmest coldest"),
        "mean": number(0x1875, 0, "<h", 0.1),
        "cell_max": number(0x1876, 2, "<H", 0.001),
        "cell_min": number(0x1876, 6, "<H", 0.001),
    },
    requests=((0x1871, True, "0200010001000000"), (0x1871, True, "0100010000000000")),
    reply=tuple(range(0x1872, 0x1879)),
    waits=True,
)

PROTOCOLS = {
    "pylontech-lv": _PYLONTECH,
    "pylontech-lv-extended": replace(
        _PYLONTECH,
        fields=_PYLONTECH.fields | _DETAIL,
        periods=_PYLONTECH.periods | each_second(*range(0x370, 0x378), 0x379),
    ),
    "luxpower": replace(
        _PYLONTECH,
        fields={name: read for name, read in _PYLONTECH.fields.items() if name != "mean"}
        | row(0x355, "<H", 0.001, "cell_max cell_min", at=4)
        | row(0x356, "<h", 0.1, "warmest coldest", at=4)
        | {"capacity": number(0x359, 5, "<H")},
    ),
    "victron": Protocol(
        16,
        False,
        _COMMON | _DETAIL | {"force_charge": byte_is(0x360, 0, 0xFF)},
        each_second(0x351, 0x355, 0x356, 0x35A, 0x35E, 0x35F, 0x360, *range(0x370, 0x37A)),
    ),
    "sma-sunny-island": Protocol(
        16,
        False,
        _COMMON | {"soc": number(0x355, 4, "<H", 0.01), "capacity": number(0x35F, 4, "<H")},
        each_second(0x351, 0x355, 0x356, 0x35A, 0x35E, 0x35F),
        lengths={0x355: 6, 0x356: 6},
        most_current=1200,
    ),
    "growatt-lv": Protocol(
        16,
        False,
        {
            **row(0x311, ">H", 0.1, "cvl ccl dcl"),
            "voltage": number(0x313, 0, ">h", 0.01),
            **row(0x313, ">h", 0.1, "current warmest", at=2),
            **row(0x313, "B", 1, "soc soh", at=6),
            "capacity": number(0x314, 2, ">H", 0.01),
            **row(0x319, ">H", 0.001, "cell_max cell_min", at=1),
            "may_charge": bit(0x319, 0, 7),
            "may_discharge": bit(0x319, 0, 6),
            "force_charge": bit(0x319, 0, 5),
        },
        each_second(0x311, 0x312, 0x313, 0x314, 0x319, 0x320),
        requests=((0x301, False, "0b16212c37424d58"),),
        reply=(0x311, 0x312, 0x313, 0x314, 0x319, 0x320),
        most_capacity=655.35,
    ),
    "pylontech-hv": Protocol(
        224,
        True,
        {
            "voltage": number(0x4210, 0, "<H", 0.1),
            "current": number(0x4210, 2, "<H", 0.1, -3000),
            "mean": number(0x4210, 4, "<H", 0.1, -100),
            **row(0x4210, "B", 1, "soc soh", at=6),
            **row(0x4220, "<H", 0.1, "cvl dvl"),
            "ccl": number(0x4220, 4, "<H", 0.1, -3000),
            "dcl": number(0x4220, 6, "<H", -0.1, 3000),
            **row(0x4230, "<H", 0.001, "cell_max cell_min"),
            **row(0x4240, "<H", 0.1, "warmest coldest", offset=-100),
            "force_charge": bit(0x4250, 0, 3),
            "may_charge": lambda frames: {0: True, 0xAA: False}[frames[0x4280][0]],
            "may_discharge": lambda frames: {0: True, 0xAA: False}[frames[0x4280][1]],
            "capacity": number(0x7320, 6, "<H"),
        },
        requests=((0x4200, True, "00000000000000e3"), (0x4200, True, "02000000000000e3")),
        reply=(*range(0x4210, 0x42A0, 0x10), 0x7310, 0x7320, 0x7330, 0x7340),
        waits=True,
    ),
    "byd-hvs": Protocol(
        224,
        False,
        {
            **row(0x110, ">H", 0.1, "cvl dvl dcl ccl"),
            **row(0x150, ">H", 0.01, "soc soh"),
            "capacity": number(0x150, 6, ">H", 0.1),
            **row(0x1D0, ">h", 0.1, "voltage current mean"),
            **row(0x210, ">h", 0.1, "warmest coldest"),
        },
        {0x110: 1.9, 0x150: 1.9, 0x1D0: 9.9, 0x210: 9.9, 0x190: 59.9},
        requests=((0x091, False, "0000000000000000"),),
        waits=True,
    ),
    "growatt-hv": Protocol(
        224,
        True,
        {
            **row(0x3110, ">H", 0.1, "cvl ccl dcl"),
            "may_discharge": bit(0x3110, 7, 5, when=0),
            "may_charge": bit(0x3110, 7, 6, when=0),
            **row(0x3130, ">h", 0.1, "voltage current warmest"),
            **row(0x3130, "B", 1, "soc soh", at=6),
            "capacity": number(0x3140, 2, ">H", 0.01),
            **row(0x3150, ">h", 0.1, "dvl mean"),
            "coldest": number(0x3160, 6, ">h", 0.1),
            **row(0x3190, ">H", 0.001, "cell_max cell_min", at=1),
        },
        each_second(*range(0x3110, 0x31A0, 0x10), *range(0x3200, 0x32A0, 0x10), 0x3F00),
        requests=((0x3010, True, "0001140000000000"),),
        waits=True,
        most_current=300,
        most_capacity=655.35,
    ),
    "solax": _SOLAX,
    "foxess": replace(
        _SOLAX,
        fields=_SOLAX.fields | {"may_charge": bit(0x1876, 0, 0, when=0)},
        reply=(*_SOLAX.reply, 0x1879),
    ),
}
