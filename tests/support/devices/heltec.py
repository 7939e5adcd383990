import struct

from tests.support.devices.slave import BAD_ADDRESS, CELLS, Device, run, span, words, zeros

WHOLE = {118, 119, 151, 167, 169, 170, 172, 173, 175, 177, 178, 179, 181, 182, 184, 185}
WHOLE |= {141, 142, 143, 191, 194, 195, 206}
# The first data byte says which half: 1 low, 0 high.
HALVED = {75, 120, 138, 166, 171, 174, 180, 183, 186, *span(200, 204)}
SWITCHES_ON, CHARGING, DISCHARGING = 0b11, 1 << 26, 2 << 26


def packed(first, layout, *values):
    return run(first, words(struct.pack(f"<{layout}", *values), "<"))


class Heltec(Device):
    write_functions = (0x11,)
    largest_read = 35
    gap = 0.03
    order = "<"
    secret = (47, 48)

    def healthy(self):
        return (
            zeros(span(0, 206), [230])
            | {0: self.unit, 6: 1, 38: 3, 57: 200, 73: 12}
            | packed(2, "8s", bytes.fromhex("0123456789abcdef"))
            | packed(7, "26s36s", b"HW-24S200", b"Smart 24S")
            | packed(39, "HBB12s4s", 2023, 6, 14, b"shed", b"9753")
            | packed(52, "4B", 0, 2, 1, 0)
            | packed(56, "BB", 24, 8)
            | packed(62, "BB", 2, 17)
            | packed(71, "I", 100000)
            | packed(75, "BBIiH", 16, 1, 52500, 1250, 656)
            | run(81, CELLS)
            | packed(111, "6B", 1, 0, 67, 67, 61, 63)
            | packed(117, "BBHHBBI", 0, 1, 1050, 1000, 58, 97, 3045)
            | run(141, [3400, 30, 3300])
            | packed(152, "I", SWITCHES_ON | DISCHARGING)
            | packed(166, "BBH", 0, 10, 2900)
            | run(169, [3650, 3450, 0x0202, 2600, 2950, 0x0202, 2400, 0, 600])
            | run(178, [5840, 5520, 0x0202, 4200, 4750, 0x0202, 5480, 500])
            | {191: 9000, 194: 11000, 195: 20000, 206: 60000}
            | packed(200, "10B", *(40 + t for t in (55, 50, 0, 5, 60, 55, -20, -15, 90, 70)))
        )

    def charge(self):
        self.registers.update(packed(78, "i", -2000) | packed(152, "I", SWITCHES_ON | CHARGING))

    def trip(self):
        self.registers[156] = 1 << 9

    def too_long(self, request):
        self.refuse(request, "too long a read", None)

    def write(self, request):
        address, (first, second) = request.start, request.frame[6:8]
        if request.count != 2 or address not in WHOLE | HALVED:
            self.refuse(request, "not a command", BAD_ADDRESS)
        old = self.registers[address]
        if address in WHOLE:
            new = second << 8 | first
        else:
            new = old & 0xFF00 | second if first else second << 8 | old & 0xFF
        if not self.ignores_writes:
            self.registers[address] = new
        return request.frame[1:4] + b"\x02\x00\x00"
