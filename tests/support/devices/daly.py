"""Daly's two Modbus maps. Currents are offset by 30000, and temperatures by 40."""

from tests.support.devices.slave import CELLS, Device, run, span, zeros


class DalyD2(Device):
    unit = 0xD2
    largest_read = 62
    secret = span(0xC9, 0xCB)
    lacking = span(0x3E, 0x4F)

    def healthy(self):
        return (
            zeros(span(0, 0x3D), span(0x80, 0xA8))
            | run(0, CELLS)
            | run(0x20, [61, 63])
            | run(0x28, [525, 29875, 580, 3286, 3276, 63, 61, 2, 580, 16, 2, 31])
            | run(0x34, [0, 1, 1, 3281, 10, 656])
            | {0x80: 1000, 0xA5: 1, 0xA6: 1}
            | run(0x8B, [3600, 3700, 2800, 2600, 552, 584, 470, 420])
            | run(0x93, [29300, 29100, 31000, 31200])
            | run(0x97, [40 + t for t in (55, 60, 2, 0, 60, 65, -15, -20)])
        )

    def charge(self):
        self.registers.update({0x29: 30200, 0x2F: 1})

    def trip(self):
        self.registers[0x3A] = 0b11 << 8


class Daly81(Device):
    unit = 0x81
    largest_read = 64
    secret = span(0x126, 0x128)
    lacking = span(0x178, 0x18C)  # an identity that only some boards are known to have

    @property
    def reply_unit(self):
        return self.unit - 0x30

    def healthy(self):
        return (
            zeros(span(0, 0x3F), span(0x41, 0x7E))
            | run(0, CELLS)
            | run(0x30, [61, 63])
            | run(0x38, [525, 29875, 580, 200, 16, 2, 3286, 2])
            | run(0x41, [1, 10, 63, 2, 61, 1, 2])
            | {0x48: 2, 0x4B: 580, 0x4C: 31, 0x52: 1, 0x53: 1, 0x5A: 67}
        )

    def charge(self):
        self.registers.update({0x39: 30200, 0x48: 1})

    def trip(self):
        """No alarm bit of this map is known, so a trip shows as an open charge switch."""
        self.registers[0x52] = 0
