"""Reads the blocks of a pack once, for the verbs that a person waits for."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from bridge.battery.reading import PackReading
from bridge.errors import DeviceError
from bridge.mapping.bms.decoder import PackDecoder
from bridge.mapping.bms.interpreter import BlockReply
from bridge.mapping.bms.profile import Block, BmsProfile, Use
from bridge.modbus.master import Master
from bridge.modbus.messages import LineEvent, Outcome, Reply, Request
from bridge.ports.settings import PortSettings
from bridge.sources.diagnosis import diagnose
from bridge.sources.plan import PackPlan, PortPlan
from bridge.sources.transfer import Transfer


class PackError(DeviceError):
    """The port works, but this pack does not give what its profile needs."""


class SilenceError(PackError):
    """Nothing came from this pack that could be understood."""


@dataclass(slots=True)
class Survey:
    pack: PackPlan
    # Under the options that were detected.
    profile: BmsProfile
    readings: list[PackReading] = field(default_factory=list)
    # Optional blocks that gave nothing, each with the reason.
    unread: dict[str, str] = field(default_factory=dict)
    error: str | None = None
    is_silent: bool = False


class Surveyor:
    """One port, and in `seen` what else its line has carried."""

    def __init__(
        self,
        settings: PortSettings,
        seen: set[LineEvent] | None = None,
        master: Master | None = None,
    ) -> None:
        self.settings = settings
        self.seen = set() if seen is None else seen
        self.master = master or Master(settings, self.seen.add)

    async def ask(self, pack: PackPlan, request: Request) -> Reply:
        return await self.master.ask(request, pack.timeout, pack.gap)

    def failure(self, pack: PackPlan, request: Request, reply: Reply) -> PackError:
        kind = SilenceError if reply.outcome in (Outcome.TIMEOUT, Outcome.GARBLED) else PackError
        return kind(diagnose(pack, self.settings, request, reply, self.seen))

    async def fetch(self, pack: PackPlan, name: str, decoder: PackDecoder) -> Reply:
        """The block's data; for an optional block, maybe the reply that failed."""
        transfer = Transfer(pack, name, decoder)
        while transfer.result is None:
            reply = await self.ask(pack, transfer.request)
            if reply.cost_a_time_out:
                reply = await self.ask(pack, transfer.request)
            transfer.take(reply)
        if transfer.result.outcome is not Outcome.OK and not transfer.block.optional:
            raise self.failure(pack, transfer.request, transfer.result)
        return transfer.result

    async def read(self, survey: Survey, blocks: Iterable[Block], decoder: PackDecoder) -> None:
        replies = []
        for block in blocks:
            reply = await self.fetch(survey.pack, block.name, decoder)
            if reply.outcome is Outcome.OK:
                # A survey is one moment: nothing in it ages.
                replies.append(BlockReply(block.name, reply.data))
            else:
                survey.unread[block.name] = (
                    reply.exception if reply.exception_code else reply.outcome
                )
        survey.readings += decoder.decode(replies)
        survey.profile = decoder.profile

    async def read_essentials(self, survey: Survey, decoder: PackDecoder) -> None:
        """What a first reading needs. Raises PackError if the profile does not fit."""
        profile = survey.profile
        await self.read(survey, essential_blocks(profile), decoder)
        mismatches = {e.otherwise for block in profile.polled for e in block.expectations}
        for reading in survey.readings:
            if reading.objection in mismatches or not decoder.is_settled:
                raise PackError(f"{survey.pack.name}: {reading.objection}")


def essential_blocks(profile: BmsProfile) -> list[Block]:
    fast = [block for block in profile.polled if block.each_cycle]
    return fast + [block for block in profile.polled if block.name in profile.awaited]


async def survey_port(plan: PortPlan, *, everything: bool) -> list[Survey]:
    surveys = [Survey(pack, pack.profile) for pack in plan.packs]
    seen: set[LineEvent] = set()
    master = Master(plan.settings, seen.add, converter_wait=plan.converter_wait)
    surveyor = Surveyor(plan.settings, seen, master)
    uses = (Use.POLLED, Use.ON_REQUEST) if everything else (Use.POLLED,)
    with surveyor.master:
        for survey in surveys:
            profile, decoder = survey.profile, PackDecoder(survey.profile, survey.pack.cells)
            first = essential_blocks(profile)
            rest = [b for b in profile.blocks.values() if b.use in uses and b not in first]
            try:
                await surveyor.read_essentials(survey, decoder)
                await surveyor.read(survey, rest, decoder)
            except DeviceError as error:
                survey.is_silent = isinstance(error, SilenceError) and not survey.readings
                survey.error, survey.readings = str(error), []
    return surveys
