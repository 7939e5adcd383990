from tests.support.devices.slave import CELLS, Device, run, span, words, zeros


class Pace(Device):
    gap = 0.1

    def healthy(self):
        return (
            zeros(span(0, 36), span(60, 114))
            | run(0, [-1250, 5250, 58, 97, 5800, 10000, 10500, 31, 0, 0, 0, 0x0E00])
            | run(15, [*CELLS, 210, 230, 210, 230, 270, -2000])
            | run(60, [57000, 58400, 54000, 10, 3600, 3700, 3380, 10])
            | run(68, [47000, 43200, 48000, 10, 2800, 2700, 2950, 10])
            | run(76, [80, 90, 10, 100, 110])
            | run(84, [550, 600, 500, 600, 650, 550, 20, 0, 50, -150, -200, -100])
            | run(107, [54600, 2000])
            | run(150, words(b"".join(text.ljust(20) for text in (b"P16S-1.0", b"B42", b"P7"))))
        )

    def charge(self):
        self.registers.update({0: 2000, 11: 0x0D00})

    def trip(self):
        self.registers[10] = 1 << 8
