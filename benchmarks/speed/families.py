"""The stand-in for each BMS, and the bit by which it stops charging."""

from collections.abc import Callable
from dataclasses import dataclass

from benchmarks.rig.tap import BYD, PYLONTECH, Inverter
from tests.support.devices.bmser import Bmser
from tests.support.devices.expertpower import ExpertPower
from tests.support.devices.heltec import Heltec
from tests.support.devices.movicom import Movicom
from tests.support.devices.slave import Device, Request
from tests.support.devices.tianpower import TianPower

VOLTAGE, CURRENT, CHARGE_LIMIT, DISCHARGE_LIMIT = 0x1000, 0x1001, 0x100C, 0x100F


class RestlessTianPower(TianPower):
    """No two polls in a row are alike, as on a real pack, so a cache gains nothing unfairly."""

    def hear(self, request: Request) -> bytes:
        wobble = len(self.requests) % 7
        self.registers |= {VOLTAGE: 5247 + wobble, CURRENT: -300 - 10 * wobble}
        return super().hear(request)


@dataclass(frozen=True, slots=True)
class Family:
    profile: str
    make: Callable[..., Device]
    alarm_register: int
    alarm_bits: int
    cells: int = 16
    inverter: Inverter = PYLONTECH

    def reads_alarm(self, request: Request) -> bool:
        return request.start <= self.alarm_register < request.start + request.count


TIANPOWER = Family("tianpower", RestlessTianPower, 0x1006, 1 << 6)
VENDORS = (
    TIANPOWER,
    Family("expertpower", ExpertPower, 27, 1 << 8),
    Family("bmser-hv", Bmser, 0x2141, 1 << 5),
    Family("movicom-main2", Movicom, 0x200E, 1 << 1),
    Family("heltec", Heltec, 156, 1 << 9),
)
CLUSTER = Family("bmser-hv", lambda: Bmser(cells=224), 0x2141, 1 << 5, 224, BYD)
