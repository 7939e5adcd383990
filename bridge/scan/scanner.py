"""Knocks at each place in turn, and reads whatever answers under every profile."""

from collections import deque
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field, replace

from bridge.errors import DeviceError
from bridge.mapping.bms.decoder import PackDecoder
from bridge.mapping.bms.profile import BmsProfile
from bridge.modbus.messages import LineEvent, Outcome
from bridge.ports.settings import PortSettings
from bridge.scan.probes import Probe, Search
from bridge.scan.ranking import Fit, judge
from bridge.sources.plan import PackPlan
from bridge.sources.survey import PackError, Survey, Surveyor, essential_blocks

# No address switch reaches it, so a device that answers here answers everywhere.
_UNLIKELY_ADDRESS = 0xEF


@dataclass(slots=True)
class Device:
    address: int
    # The best first.
    fits: list[Fit] = field(default_factory=list)
    # Profiles that could read it but did not believe it, each with the reason.
    objections: dict[str, str] = field(default_factory=dict)


@dataclass(slots=True)
class Findings:
    settings: PortSettings | None = None
    devices: list[Device] = field(default_factory=list)
    events: set[LineEvent] = field(default_factory=set)
    answers_every_address: bool = False


class Scanner:
    """`progress` is told the probes done and planned, and what is being tried."""

    def __init__(self, search: Search, progress: Callable[[int, int, str], None]) -> None:
        self._search = search
        self._progress = progress
        self._findings = Findings()
        self._surveyor: Surveyor | None = None
        self._tried: set[object] = set()

    async def run(self) -> Findings:
        findings, queue = self._findings, deque(self._search.probes())
        try:
            while queue and not findings.answers_every_address:
                probe = queue.popleft()
                address = probe.pack.address
                self._tell(len(queue), f"{probe.settings.format}, address {address}")
                if await self._answers(probe):
                    self._tell(len(queue), f"identifying address {address}")
                    await self._add_device(probe)
                    queue = deque(self._remaining())
        finally:
            if self._surveyor:
                self._surveyor.master.close()
        findings.devices.sort(key=lambda device: device.address)
        return findings

    def _tell(self, left: int, doing: str) -> None:
        self._progress(len(self._tried), len(self._tried) + left + 1, doing)

    def _at(self, settings: PortSettings) -> Surveyor:
        if self._surveyor is None or self._surveyor.settings != settings:
            if self._surveyor:
                self._surveyor.master.close()
            self._surveyor = Surveyor(settings, self._findings.events)
        return self._surveyor

    async def _answers(self, probe: Probe, *, gap: float = 0.0) -> bool:
        """A refusal shows a device just as well as data does."""
        self._tried.add((probe.settings, probe.request))
        return await self._ask(probe, gap) in (Outcome.OK, Outcome.REFUSED)

    async def _ask(self, probe: Probe, gap: float) -> Outcome:
        pack = replace(probe.pack, gap=max(gap, probe.pack.gap))
        async with self._connected(probe.settings) as surveyor:
            return (await surveyor.ask(pack, probe.request)).outcome
        return Outcome.TIMEOUT

    @asynccontextmanager
    async def _connected(self, settings: PortSettings) -> AsyncIterator[Surveyor]:
        """Some servers hang up on a unit or function that they lack. That ends only the block."""
        surveyor = self._at(settings)
        await surveyor.master.open()
        try:
            yield surveyor
        except DeviceError:
            if not settings.endpoint:
                raise

    def _remaining(self) -> list[Probe]:
        findings = self._findings
        assert findings.settings
        kinds = [device.fits[0].profile for device in findings.devices if device.fits]
        taken = {device.address for device in findings.devices}
        return [
            probe
            for probe in self._search.neighbours(findings.settings, kinds or self._search.profiles)
            if probe.pack.address not in taken
            and (probe.settings, probe.request) not in self._tried
        ]

    async def _add_device(self, probe: Probe) -> None:
        findings, search = self._findings, self._search
        device = await self._identify(probe)
        is_first = not findings.devices
        findings.devices.append(device)
        if not is_first:
            return
        findings.settings = probe.settings
        profile = device.fits[0].profile if device.fits else probe.pack.profile
        # A USB device or a virtual port may answer at any speed; then its usual one is best.
        usual = search.probe(search.usual_settings(profile), profile, device.address)
        if usual.settings != probe.settings and await self._answers(usual, gap=self._gap):
            findings.settings = usual.settings
        # Listing one pack under many addresses would multiply its limits.
        elsewhere = _UNLIKELY_ADDRESS + (device.address == _UNLIKELY_ADDRESS)
        outcome = await self._ask(search.probe(findings.settings, profile, elsewhere), self._gap)
        findings.answers_every_address = outcome is Outcome.OK

    @property
    def _gap(self) -> float:
        """Until a device is known, it may be the most demanding one."""
        return max(profile.schema.line.gap for profile in self._search.profiles)

    async def _identify(self, probe: Probe) -> Device:
        device, address = Device(probe.pack.address), probe.pack.address
        candidates = self._search.candidates(address)
        # Packs on one line are mostly alike, so what fits the others is tried first.
        known = {fit.profile.name for other in self._findings.devices for fit in other.fits}
        alike = [profile for profile in candidates if profile.name in known]
        suspects = list(candidates)
        for group in (alike, [profile for profile in candidates if profile not in alike]):
            for profile in sorted(group, key=lambda each: _reads_secret(each, suspects)):
                if _reads_secret(profile, suspects):
                    continue
                gap = profile.schema.line.gap if group is alike else self._gap
                if not await self._try_profile(probe.settings, profile, gap, device):
                    suspects.remove(profile)
            if device.fits:
                break
        device.fits.sort(key=lambda fit: fit.rank)
        return device

    async def _try_profile(
        self, settings: PortSettings, profile: BmsProfile, gap: float, device: Device
    ) -> bool:
        timeout = max(self._search.timeout, profile.schema.line.timeout)
        pack = PackPlan(profile.name, device.address, profile, timeout, gap)
        survey = Survey(pack, profile)
        if not await self._read(settings, survey):
            if objection := next((r.objection for r in survey.readings if r.objection), None):
                device.objections[profile.name] = objection
            return False
        verdict = judge(survey.profile, survey.readings)
        if isinstance(verdict, str):
            device.objections[profile.name] = verdict
            return False
        device.fits.append(verdict)
        return True

    async def _read(self, settings: PortSettings, survey: Survey) -> bool:
        async with self._connected(settings) as surveyor:
            with suppress(PackError):
                await surveyor.read_essentials(survey, PackDecoder(survey.profile))
                return True
        return False


def _reads_secret(profile: BmsProfile, suspects: list[BmsProfile]) -> bool:
    """Whether it would read what is a password, if the device is one of the `suspects`."""
    secrets = [secret for suspect in suspects for secret in suspect.secrets]
    return any(block.span.shared_with(s) for block in essential_blocks(profile) for s in secrets)
