from tests.support.devices.slave import Device, run, span, zeros

CLOSED, PRECHARGE_FAILED = 3, 4


class Bmser(Device):
    """`newer` hardware also has the module registers and the voltage limits."""

    baudrate = 57600
    write_functions = (6, 0x10)
    largest_read = 119
    gap = 0.3

    def __init__(self, cells=16, bases=(0x2000,), newer=True):
        self.cells = [3276 + n % 11 for n in range(cells)]
        self.probes = [210 + n % 21 for n in range(224)]
        self.bases = bases
        self.newer = newer
        self.writable = [base + 0x10 for base in bases]
        self.lacking = [base + at for base in bases for at in (0x10D, 0x10E, 0x16E, 0x16F)]
        self.precharge = [1, 2, CLOSED]
        self.steps = {}
        super().__init__()

    def healthy(self):
        count = len(self.cells)
        cluster = (
            zeros(span(0x140, 0x147), span(0x183, 0x185), span(0x800, 0x8DF))
            | {0x10: CLOSED, 0x116: 2500, 0x11D: 0, 0x16C: 600, 0x16D: 750}
            | run(0x100, [round(count * 32.8125), 125, 1, 58, 97, 11, 3286, 1, 3276])
            | run(0x109, [21, 230, 1, 210])
            | run(0x800, self.cells)
            | run(0xC00, self.probes)
        )
        if self.newer:
            cluster |= run(0x10D, [count // 16, 525]) | run(0x16E, [count * 34, count * 30])
        return {base + at: value for base in self.bases for at, value in cluster.items()}

    def charge(self):
        for base in self.bases:
            self.registers.update(run(base + 0x101, [-200, 2]))

    def trip(self):
        self.registers[self.bases[-1] + 0x141] = 1 << 5

    def store(self, changes):
        for address, start in changes.items():
            self.steps[address] = list(self.precharge) if start == 1 else [0]

    def read(self, request, table):
        if steps := self.steps.get(request.start):
            table[request.start] = steps.pop(0)
        return super().read(request, table)
