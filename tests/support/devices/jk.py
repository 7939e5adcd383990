import struct

from tests.support.devices.slave import CELLS, Device, words, zeros


def packed(first, layout, *values):
    data = words(struct.pack(f">{layout}", *values))
    return {first + 2 * n: word for n, word in enumerate(data)}


class JkPb(Device):
    """Addresses count bytes, while the length of a read counts registers."""

    baudrate = 115200
    largest_read = 120
    gap = 0.1
    secret = range(0x1420, 0x1500)

    def healthy(self):
        return (
            zeros(range(0x1000, 0x10F0, 2), range(0x1200, 0x1300, 2))
            | packed(0x1004, "3I", 2600, 2900, 3650)
            | packed(0x1018, "4I", 3400, 2950, 3420, 3350)
            | packed(0x102C, "I", 60000)
            | packed(0x1038, "I", 130000)
            | packed(0x104C, "5i", 550, 500, 600, 550, 0)
            | packed(0x106C, "5I", 16, 1, 1, 1, 105000)
            | packed(0x1200, "16H", *CELLS)
            | packed(0x1240, "IHH", 0xFFFF, 3281, 10)
            | packed(0x128A, "h", 270)
            | packed(0x1290, "IIihhI", 52500, 656250, -12500, 210, 230, 1 << 19)
            | packed(0x12A6, "BBiII", 0, 58, 58000, 100000, 31)
            | packed(0x12B8, "BB", 97, 0)
            | packed(0x12C0, "BB", 1, 1)
            | packed(0x12D0, "BB", 0xFF, 0)
            | packed(0x12F8, "3h", 270, 210, 230)
            | packed(0x1400, "16s8s8s", b"JK_PB1A16S10P", b"19A", b"19.02")
        )

    def addresses(self, request):
        return range(request.start, request.start + 2 * request.count, 2)

    def charge(self):
        self.registers.update(packed(0x1298, "i", 20000))

    def trip(self):
        self.registers.update(packed(0x12A0, "I", 1 << 19 | 1 << 8))
