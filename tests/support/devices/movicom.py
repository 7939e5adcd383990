import struct

from tests.support.devices.slave import CELLS, Device, run, span, words, zeros

INPUTS = [
    span(0x0000, 0x0004),
    span(0x1000, 0x1002),
    span(0x2000, 0x200C),
    span(0x200E, 0x20C9),
    span(0x20F4, 0x20F4),
    span(0x2100, 0x2128),
    span(0x2130, 0x2135),
    span(0x2140, 0x2142),
    span(0x2170, 0x2175),
    span(0x2179, 0x2186),
    span(0x218E, 0x2195),
    span(0x219F, 0x21A2),
    span(0x21B8, 0x21B8),
    span(0x21C6, 0x21C7),
    span(0x21CA, 0x21CB),
    span(0x2200, 0x227F),
    span(0x2300, 0x2300),
    span(0x2380, 0x2403),
    span(0x2410, 0x2412),
    span(0x2420, 0x2429),
]
PAGE, ACKNOWLEDGE, OVERRIDES = 0x4000, span(0x4100, 0x4101), span(0x5100, 0x5115)
READY = sum(1 << bit for bit in (2, 3, 5, 20, 22, 23, 24))
CHARGING, DISCHARGING = 1 << 4, 1 << 6


def packed(first, layout, *values):
    return run(first, words(struct.pack(f"<{layout}", *values), "<"))


def timestamp(year, month, day, hour, minute, second):
    return year | month << 6 | day << 10 | hour << 15 | minute << 20 | second << 26


class Movicom(Device):
    """The low word always comes first; `order` cdab keeps Modbus's byte order, dcba reverses it."""

    unit = 32
    read_function = 4
    write_functions = (6, 0x10)
    writable = (PAGE, *ACKNOWLEDGE, 0x5103, 0x5104)

    def __init__(self, order="cdab", charge_sign=1, boards=(CELLS[:6], CELLS[6:12], CELLS[12:])):
        self.order = {"cdab": ">", "dcba": "<"}[order]
        self.charge_sign = charge_sign
        self.boards = dict(enumerate(boards, 1))
        self.holding = zeros([PAGE], ACKNOWLEDGE) | dict.fromkeys(OVERRIDES, 2)
        self.busy_reads = 0  # for how many reads an acknowledgement stays in its register
        super().__init__()

    def healthy(self):
        cells = [cell / 1000 for board in self.boards.values() for cell in board]
        count = len(cells)
        return (
            zeros(*INPUTS)
            | packed(0x0000, "10B", 1, 2, 7, 59, 1, 0, 3, 2, 1, 0)
            | packed(0x1000, "6B", 0x28, 0x11, 0x25, 0x13, 0x45, 0x09)
            | packed(0x2003, "ff", 19, 40)
            | packed(0x2100, "fHHf", 58, len(self.boards), count, sum(cells))
            | packed(0x2106, "5f", 0.015, 100, 99, 97, 42)
            | packed(0x2110, "fHfHf", 30, 1, 33, 2, 50)
            | packed(0x2118, "fHH" * 4, 21, 1, 1, 23, 1, 2, min(cells), 1, 1, max(cells), 1, 2)
            | packed(0x2130, "3f", 150000, 140000, 12)
            | packed(0x2171, "10B", 192, 0, 2, 7, 2, 0, 0, 0xAA, 0xBB, 0xCC)
            | packed(0x219F, "ff", 65, 140)
            | packed(0x21CA, "f", sum(cells) / count)
            | packed(0x2200, "II", timestamp(25, 3, 9, 7, 30, 15), 1 << 2)
            | packed(0x2204, "II", timestamp(25, 10, 31, 23, 59, 58), 1 << 16)
            | {0x2300: 2}
            | packed(0x2384, "I", 1 << 8)
            | packed(0x2410, "HI", 4, 70000)
            | packed(0x2420, "5f", 105, 3.4 * count, 3.0 * count, 100, 85)
            | self.window(1)
            | self.flow(-12.5, DISCHARGING)
        )

    def flow(self, current, signal):
        current *= self.charge_sign
        sensors = packed(0x2001, "f", current - 1) | packed(0x2400, "ff", 1, current)
        return sensors | packed(0x2009, "I", READY | signal)

    def window(self, board):
        registers = zeros(span(0x2010, 0x20C9)) | {0x2010: board}
        if cells := self.boards.get(board):
            floats = f"{len(cells)}f"
            registers |= (
                packed(0x2011, "Hf", 0b111, 29 + board)
                | run(0x2016, [0b100011] * len(cells))
                | packed(0x202A, floats, *(cell / 1000 for cell in cells))
                | packed(0x2052, floats, *(21 + n % 2 * 2 for n in range(len(cells))))
                | packed(0x207A, floats, *[58] * len(cells))
                | packed(0x20A2, floats, *[0.001] * len(cells))
            )
        return registers

    def charge(self):
        self.registers.update(self.flow(20, CHARGING))

    def trip(self):
        self.registers.update(packed(0x200E, "I", 1 << 1) | {0x2128: 1})

    def serve(self, request):
        if request.function == 3:
            if any(self.holding[at] for at in ACKNOWLEDGE):
                if not self.busy_reads:
                    self.holding |= zeros(ACKNOWLEDGE)
                self.busy_reads -= 1
            return self.read(request, self.holding)
        return super().serve(request)

    def store(self, changes):
        changes = {at: words(value.to_bytes(2), self.order)[0] for at, value in changes.items()}
        if PAGE in changes:
            self.holding[PAGE] = changes[PAGE]
            self.registers.update(self.window(changes[PAGE]))
        else:
            self.holding |= changes
            self.registers[0x2007] &= ~(1 << 14)
