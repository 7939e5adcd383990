from tests.support.devices.slave import BAD_ADDRESS, CELLS, Device, run, span, words, zeros

COILS = range(0x1200, 0x1200 + 144)
DISCHARGING, CHARGING, CHARGE_HOT_TRIP, SWITCHES = 0x1240, 0x1241, 0x1251, {0x1278, 0x1279}


def kelvin(*temperatures):
    return [2731 + 10 * each for each in temperatures]


class SeplosV3(Device):
    unit = 0
    baudrate = 19200
    read_function = 4
    largest_read = 106
    gap = 0.2

    def __init__(self):
        self.coils = SWITCHES | {DISCHARGING}
        super().__init__()

    def healthy(self):
        identity = b"XZH".ljust(20) + b"V3-16S".ljust(20) + b"16" + b"S42".ljust(60)
        return (
            zeros(span(0x1300, 0x1369))
            | run(0x1000, [5250, -1250, 5800, 10000, 300, 580, 970, 31, 3281, *kelvin(22)])
            | run(0x100A, [3286, 3276, *kelvin(23, 21), 0, 95, 75])
            | run(0x1100, [*CELLS, *kelvin(21, 23, 21, 23, 0, 0, 0, 0, 19, 27)])
            | {0x1301: 16, 0x1303: 5500, 0x1305: 5520, 0x1307: 4700, 0x1309: 4320}
            | {0x130D: 3650, 0x1311: 2700, 0x1317: 160, 0x131D: -160, 0x1358: 10500}
            | run(0x1365, [5520, 150, -150])
            | run(0x1700, words(identity))
        )

    def charge(self):
        self.registers[0x1001] = 2000
        self.coils = self.coils - {DISCHARGING} | {CHARGING}

    def trip(self):
        self.coils = self.coils | {CHARGE_HOT_TRIP}

    def serve(self, request):
        if request.function != 1:
            return super().serve(request)
        addresses = self.addresses(request)
        if not set(addresses) <= set(COILS):
            self.refuse(request, "an undefined coil", BAD_ADDRESS)
        bits = sum(1 << n for n, coil in enumerate(addresses) if coil in self.coils)
        data = bits.to_bytes((request.count + 7) // 8, "little")
        return bytes([1, len(data)]) + data
