"""The `sources` of the configuration: their profiles, packs and shared ports."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import TypeVar

from bridge.battery.commands import Command
from bridge.battery.nameplate import PackRating
from bridge.config.control import (
    check_ignored_probes,
    pack_settings,
)
from bridge.config.schema import SourceSchema
from bridge.control.settings import PackSettings
from bridge.documents.validation import Faults
from bridge.documents.yaml_reader import KeyPath
from bridge.mapping.bms.commands import command_steps
from bridge.mapping.bms.compiler import compile_bms_profile
from bridge.mapping.bms.profile import BmsProfile
from bridge.mapping.catalog import Profile
from bridge.mapping.language.options import under_options
from bridge.ports.settings import PortSettings, device_of
from bridge.sources.plan import PackPlan, PortPlan

_T = TypeVar("_T")


def given_or(value: _T | None, default: _T) -> _T:
    return default if value is None else value


def _collide(one: PackPlan, other: PackPlan) -> bool:
    """One unit may hold several batteries, each at a base address of its own."""
    if one.address == other.address:
        return one.profile.name != other.profile.name or one.profile.base == other.profile.base
    return one.profile.replies_from(one.address) == other.profile.replies_from(other.address)


class SourceBuilder:
    def __init__(self, load: Callable[[str], Profile], rating: PackRating, faults: Faults) -> None:
        self._rating = rating
        self.ports: dict[str, PortPlan] = {}
        self.packs: dict[str, PackSettings] = {}
        self._faults = faults
        self._load = cache(load)
        self.profiles: dict[str, BmsProfile] = {}
        self._uses: Counter[str] = Counter()

    def add_source(self, path: KeyPath, source: SourceSchema) -> None:
        profile = self._source_profile(path, source)
        if profile is None:
            self._check_repeats(path, source.addresses or [])
            return
        self._check_control(path, source, profile)
        with self._faults.at(*path, "ignore_probes"):
            check_ignored_probes(source, profile)
        line = profile.schema.line
        baudrate = given_or(source.baudrate, line.baudrate)
        settings = PortSettings(source.port, baudrate, line.parity, line.stop_bits, source.rs485)
        if source.rs485 and settings.endpoint:
            self._faults.add((*path, "rs485"), "is only for a serial port; remove it")
        interval = given_or(source.poll_interval, line.poll_interval)
        key = device_of(source.port)
        port = self.ports.setdefault(key, PortPlan(settings, interval, ()))
        if port.settings.rs485 != settings.rs485 and not settings.endpoint:
            self._faults.add(
                (*path, "rs485" if source.rs485 else "port"),
                f"shares {source.port} with a source above; give both the same `rs485`",
            )
        elif port.settings.format != settings.format:
            self._faults.add(
                (*path, "port"),
                f"needs {settings.format} here but {port.settings.format} above; "
                "give both the same `baudrate`, or use two ports",
            )
        elif settings.baudrate < port.settings.baudrate:
            # Behind a converter the speed is only assumed, and the slower one is safe.
            port = replace(port, settings=settings)
        name = source.name or self.default_name(profile.name)
        timeout, gap = given_or(source.timeout, line.timeout), given_or(source.gap, line.gap)
        for index, address in enumerate(source.addresses or [line.address]):
            pack = PackPlan(
                f"{name}-{address}",
                address,
                profile,
                timeout,
                gap,
                self._rating.cells,
                source.control,
                source.connect == "auto",
            )
            with self._faults.at(*path, "addresses", *([index] if source.addresses else [])):
                self._check_pack(pack, port)
                self.packs[pack.name] = pack_settings(source, profile, self._rating)
                port = self.ports[key] = replace(
                    port, poll_interval=min(interval, port.poll_interval), packs=(*port.packs, pack)
                )
        if not port.packs:
            del self.ports[key]

    def _source_profile(self, path: KeyPath, source: SourceSchema) -> BmsProfile | None:
        profile = self._profile(path, source.profile)
        if profile is None or not source.options:
            return profile
        with self._faults.loading(*path, "options"):
            load = partial(compile_bms_profile, profile.name, profile.document)
            return under_options(load, source.options, (*path, "options"), self._faults)
        return None

    def _check_repeats(self, path: KeyPath, addresses: list[int]) -> None:
        """As much as can be said of the addresses without a profile."""
        for index, address in enumerate(addresses):
            if address in addresses[:index]:
                message = f"address {address} is already in use; give each pack its own"
                self._faults.add((*path, "addresses", index), message)

    def _check_control(self, path: KeyPath, source: SourceSchema, profile: BmsProfile) -> None:
        commands = command_steps(profile) if source.control else {}
        if source.control and not commands:
            message = f"`{profile.name}` takes no commands; remove this key"
            self._faults.add((*path, "control"), message)
        elif source.connect == "auto" and Command.CONNECT not in commands:
            message = "needs `control: true`, and a BMS whose switches can be commanded"
            self._faults.add((*path, "connect"), message)

    def _check_pack(self, pack: PackPlan, port: PortPlan) -> None:
        pack.profile.check_address(pack.address)
        if any(_collide(pack, other) for other in port.packs):
            raise ValueError(
                f"address {pack.address} is already in use on {port.settings.path}; "
                "give each pack its own with its switches"
            )
        if any(other.name == pack.name for plan in self.ports.values() for other in plan.packs):
            raise ValueError(f"two packs are called {pack.name}; give this source another `name`")

    def _profile(self, path: KeyPath, reference: str) -> BmsProfile | None:
        with self._faults.loading(*path, "profile"):
            profile = self._load(reference)
            if isinstance(profile, BmsProfile):
                self.profiles[reference] = profile
                return profile
            raise ValueError(f"`{profile.name}` is not a BMS; see `bms-bridge profiles`")
        return None

    def default_name(self, profile: str) -> str:
        self._uses[profile] += 1
        return profile if self._uses[profile] == 1 else f"{profile}_{self._uses[profile]}"
