from tests.support.devices.slave import CELLS, Device, run, span, words, zeros

SWITCH_BITS = {0x2053: 0x0400, 0x2054: 0x0800}


class TianPower(Device):
    read_function = 4
    write_functions = (0x10,)
    largest_read = 30  # nothing longer than the cell list has a reason to work
    gap = 0.003  # none is documented, which leaves the silence that ends any RTU frame
    writable = tuple(SWITCH_BITS)

    def healthy(self):
        return (
            zeros(span(0x1000, 0x1034), span(0x2000, 0x2054))
            | run(0x1000, [5250, -1250, 5800, 220, 190, 0, 0, 0x0E00, 580, 970, 10000, 31])
            | run(0x100C, [8000, 3286, 3276, 9000, 230, 210, 270, 0, 5450, 10500])
            | run(0x1021, words(b"TP16S100".ljust(16)))
            | run(0x1029, [0x0213, 0x0140])
            | run(0x102B, words(b"BOARD-00000000000042"))
            | run(0x2001, words(b"PACK-000000000000007"))
            | run(0x2016, CELLS)
            | {0x2052: 5800}
        )

    def charge(self):
        self.registers.update({0x1001: 2000, 0x1007: 0x0D00})

    def trip(self):
        self.registers[0x1006] = 1 << 6

    def write(self, request):
        super().write(request)
        return b"\x90\x00"  # success, in the shape of an exception

    def store(self, changes):
        super().store(changes)
        for address, forced_off in changes.items():
            bit = SWITCH_BITS[address]
            self.registers[0x1007] = self.registers[0x1007] & ~bit | (0 if forced_off else bit)
