"""Reads every block of every pack on a port once."""

from dataclasses import dataclass

from bridge.battery.alarms import Alarm
from bridge.battery.reading import PackReading
from bridge.battery.values import QUANTITIES, Value
from bridge.errors import DeviceError
from bridge.mapping.bms_decoder import PackDecoder
from bridge.modbus.master import RtuMaster
from bridge.modbus.rtu import Outcome
from bridge.sources.diagnosis import diagnose
from bridge.sources.plan import PackPlan, PortPlan


@dataclass(frozen=True, slots=True)
class Survey:
    pack: PackPlan
    readings: tuple[PackReading, ...] = ()
    error: str | None = None

    @property
    def values(self) -> dict[str, Value]:
        """The standard values first, then the profile's own."""
        values = {name: value for one in self.readings for name, value in one.values.items()}
        return {name: values[name] for name in (*QUANTITIES, *values) if name in values}

    @property
    def alarms(self) -> list[Alarm]:
        return sorted({alarm for reading in self.readings for alarm in reading.alarms})


async def survey_port(plan: PortPlan) -> list[Survey]:
    surveys: list[Survey] = []
    try:
        with RtuMaster(plan.serial) as master:
            for pack in plan.packs:
                surveys.append(await _survey_pack(master, plan, pack))
    except DeviceError as error:
        surveys += (Survey(pack, error=str(error)) for pack in plan.packs[len(surveys) :])
    return surveys


async def _survey_pack(master: RtuMaster, port: PortPlan, pack: PackPlan) -> Survey:
    decoder = PackDecoder()
    readings = []
    for block in pack.profile.blocks.values():
        reply = await master.read(pack.request(block), pack.timeout, pack.gap)
        if reply.outcome is not Outcome.OK and not block.optional:
            reply = await master.read(pack.request(block), pack.timeout, pack.gap)
        if reply.outcome is Outcome.OK:
            # A survey is one moment: nothing in it ages.
            readings.append(decoder.decode(block, reply.data, 0.0))
        elif not block.optional:
            return Survey(pack, error=diagnose(pack, port.serial, block, reply))
    return Survey(pack, tuple(readings))
