"""Where to knock, the likeliest places first. Pure."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace

from bridge.mapping.bms.profile import BmsProfile
from bridge.modbus.messages import ReadRequest
from bridge.ports.settings import PortSettings, Rs485Mode
from bridge.sources.plan import PackPlan

# Address switches have four bits, and some makers count from 1.
_SWITCH_POSITIONS = 17


@dataclass(frozen=True, slots=True)
class Probe:
    settings: PortSettings
    pack: PackPlan
    request: ReadRequest


@dataclass(frozen=True, slots=True)
class Search:
    path: str
    profiles: Sequence[BmsProfile]
    timeout: float
    # Empty for the profiles' own.
    baudrates: Collection[int] = ()
    addresses: Collection[int] = ()
    thorough: bool = False
    rs485: Rs485Mode | None = None

    def candidates(self, address: int) -> list[BmsProfile]:
        return [profile for profile in self.profiles if _can_be_at(profile, address)]

    def usual_settings(self, profile: BmsProfile) -> PortSettings:
        line = profile.schema.line
        usual = PortSettings(self.path, line.baudrate, line.parity, line.stop_bits, self.rs485)
        if usual.endpoint:
            # The converter sets the speed. Assuming a slow one only lengthens the time-outs.
            return PortSettings(self.path, min(self._speeds))
        if self.baudrates and line.baudrate not in self.baudrates:
            return replace(usual, baudrate=min(self.baudrates))
        return usual

    def probes(self) -> list[Probe]:
        """Usual speeds and addresses, then other addresses, then other speeds."""
        usual = [(self.usual_settings(profile), profile) for profile in self.profiles]
        unusual = [
            (replace(settings, baudrate=speed), profile)
            for speed in sorted(self._speeds)
            for settings, profile in usual
            if not settings.endpoint
        ]
        stages = [self._at_usual_address(usual), self._at_every_address(usual)]
        wide = self.thorough or self.addresses or self.baudrates
        stages.append(self._at_every_address(unusual) if wide else self._at_usual_address(unusual))
        return _distinct(probe for stage in stages for probe in stage)

    def neighbours(self, settings: PortSettings, found: Collection[BmsProfile]) -> list[Probe]:
        """Once the speed is known: more packs of the kinds found, and others where they belong."""
        everyone = [(settings, profile) for profile in self.profiles]
        alike = everyone if self.thorough or self.addresses else [(settings, p) for p in found]
        return _distinct([*self._at_every_address(alike), *self._at_usual_address(everyone)])

    def probe(self, settings: PortSettings, profile: BmsProfile, address: int) -> Probe:
        pack = PackPlan(profile.name, address, profile, self.timeout, profile.schema.line.gap)
        span = next(block.span for block in profile.polled if block.is_vital)
        secrets = [secret for other in self.candidates(address) for secret in other.secrets]
        if any(span.shared_with(secret) for secret in secrets):
            harmless = (part for part in span.parts(1) if not any(map(part.shared_with, secrets)))
            span = next(harmless, replace(span, start=0xFFFF, count=1))
        return Probe(settings, pack, pack.requests(span)[0])

    @property
    def _speeds(self) -> set[int]:
        return set(self.baudrates) or {profile.schema.line.baudrate for profile in self.profiles}

    def _at_usual_address(self, ways: Iterable[tuple[PortSettings, BmsProfile]]) -> list[Probe]:
        probes = [
            self.probe(settings, profile, profile.schema.line.address)
            for settings, profile in ways
            if not self.addresses or profile.schema.line.address in self.addresses
        ]
        return sorted(probes, key=lambda probe: probe.settings.baudrate)

    def _at_every_address(self, ways: Iterable[tuple[PortSettings, BmsProfile]]) -> list[Probe]:
        ranked = [
            (rank, self.probe(settings, profile, address))
            for settings, profile in ways
            for rank, address in enumerate(self._addresses(profile))
        ]
        ranked.sort(key=lambda item: (item[0], item[1].settings.baudrate))
        return [probe for _, probe in ranked]

    def _addresses(self, profile: BmsProfile) -> list[int]:
        if self.addresses:
            return sorted(address for address in self.addresses if _can_be_at(profile, address))
        lowest, highest = profile.schema.line.address_range
        last = max(lowest + _SWITCH_POSITIONS - 2, _SWITCH_POSITIONS - 1)
        return list(range(lowest, min(highest, last) + 1))


def _can_be_at(profile: BmsProfile, address: int) -> bool:
    lowest, highest = profile.schema.line.address_range
    return lowest <= address <= highest


def _distinct(probes: Iterable[Probe]) -> list[Probe]:
    unique: dict[object, Probe] = {}
    for probe in probes:
        unique.setdefault((probe.settings, probe.request), probe)
    return list(unique.values())
