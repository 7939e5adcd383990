"""One layout at two current scales, and the other map of an EG4 bank's first pack."""

from tests.support.devices.slave import CELLS, Device, run, span, words, zeros


class ExpertPower(Device):
    write_functions = (0x10,)
    largest_read = 91
    gap = 0.1
    writable = (31, 32, *span(61, 74), *span(76, 81), *span(83, 104), *span(128, 135))
    writable += (*span(40, 44), *span(47, 58))  # the document prints no access for these
    counts_per_ampere = 10

    def healthy(self):
        return (
            zeros(span(0, 135))
            | run(0, [5250, int(-12.5 * self.counts_per_ampere), *CELLS])
            | run(18, [27, 23, 22, 580, 700, 97, 58, 2])
            | run(29, words((31).to_bytes(4) + (100 * 3_600_000).to_bytes(4)))
            | run(33, [0x1517, 0x1517, 0, 16, 1050, 0b101, 4, 3, 0x3FFF, 0x3FFF, 60, 5])
            | run(47, [4, 3500, 100, 95, 600, 1200, 552, 536, 1, 3400, 40, 10])
            | run(61, [2700, 2500, 2900, 4700, 4200, 4800, 3600, 3750, 3400, 5700, 5900, 5450])
            | run(73, [545, 50, 0, 3, 3, 60, 60, 10000, 12000, 35000, 15000, 16000, 10, 2, 10, 2])
            | run(90, [50 + t for t in (2, -1, 5, 55, 60, 50, -15, -20, -10, 60, 65, 55)])
            | run(102, [50 + t for t in (90, 95, 80)])
            | run(105, words(b"EP48100".ljust(24, b"\0") + b"V02R11" + b"SERIAL-000000042"))
            | run(128, [50 + t for t in (0, 10, -18, -24, -17, 61, 71, 59)])
        )

    def charge(self):
        self.registers.update({1: 20 * self.counts_per_ampere, 25: 1})

    def trip(self):
        self.registers[27] = 0x0100


class Eg4(ExpertPower):
    unit = 2
    counts_per_ampere = 100

    def healthy(self):
        """A real pack answers a read up to 135, though its older document ends before that."""
        return super().healthy() | {21: 58, 22: 70, 39: 0} | zeros(span(128, 135))


class Eg4BankMaster(Eg4):
    unit = 1

    def healthy(self):
        return (
            zeros(span(0, 135))
            | run(19, [3, 0, 58, 5250, -1250, 22, 0, 5800, 10000])
            | {30: 31}
            | run(113, CELLS)
        )
