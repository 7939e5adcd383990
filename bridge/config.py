"""Reads the configuration, fills in the profiles' defaults and checks the parts together."""

import os
import zlib
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import TypeVar

from bridge.battery.commands import Command
from bridge.battery.nameplate import Nameplate
from bridge.config_control import (
    cautions,
    charging,
    check_ignored_probes,
    currents,
    pack_rating,
    pack_settings,
    surge_time,
)
from bridge.config_recorder import recorder_settings
from bridge.config_salvage import read_schema
from bridge.config_schema import SourceSchema
from bridge.config_targets import Target, TargetBuilder
from bridge.control.settings import ControlSettings, PackRating, PackSettings
from bridge.mapping.bms_commands import command_steps
from bridge.mapping.bms_compiler import compile_bms_profile
from bridge.mapping.bms_profile import BmsProfile
from bridge.mapping.catalog import Profile, load_profile
from bridge.mapping.options import under_options
from bridge.mapping.validation import Faults
from bridge.mapping.yaml_reader import Document, KeyPath, checking
from bridge.modbus.port import PortSettings, device_of
from bridge.monitor.mqtt.settings import MqttSettings
from bridge.recording.recorder import RecorderSettings
from bridge.runtime.listening import ListenAddress
from bridge.sources.plan import PackPlan, PortPlan

LEAST_DEFAULT_STALE_AFTER = 3.0
CYCLES_UNTIL_STALE = 3

_T = TypeVar("_T")


@dataclass(frozen=True, slots=True)
class Config:
    control: ControlSettings
    ports: tuple[PortPlan, ...]
    targets: tuple[Target, ...]
    monitor: ListenAddress | None
    warnings: tuple[str, ...] = ()
    state_file: Path | None = None
    recorder: RecorderSettings | None = None
    cell_metrics: bool = True
    mqtt: MqttSettings | None = None


def load_config(file: Path) -> Config:
    with checking(file) as document:
        return build_config(document)


def build_config(document: Document, load: Callable[[str], Profile] | None = None) -> Config:
    """`load` finds the sources' profiles, by default built in or beside the file."""
    schema, faults = read_schema(document)
    file, rating = document.place(())[0], pack_rating(schema, faults)
    builder = _SourceBuilder(load or partial(load_profile, folder=file.parent), rating, faults)
    for index, source in enumerate(schema.sources):
        builder.add_source(("sources", index), source)
    ports = tuple(builder.ports.values())
    ratings = tuple(builder.packs[plan.name].rating for port in ports for plan in port.packs)
    plate = Nameplate(rating, len(ratings) or 1, currents(schema.bank), ratings)
    faces = TargetBuilder(
        file.parent, plate, builder.ports, schema.monitor.listen, builder.default_name, faults
    )
    for index, target in enumerate(schema.targets or ()):
        faces.add(("targets", index), target)
    faces.warn_of_unknown_capacity(pack.profile for port in ports for pack in port.packs)
    warnings = [*cautions(schema, rating), *faces.warnings]
    stale_after = _stale_after(schema.failsafe.stale_after, ports, faults)
    warnings += (
        f"with `stale_after` under {port.longest_pause_beside_silence:.2f} s, one lost reply on "
        f"{port.settings.path} can zero the limits while a pack there is dead or ignores a read"
        for port in ports
        if stale_after < port.longest_pause_beside_silence
    )
    control = ControlSettings(
        rating=rating,
        required_blocks={plan.name: plan.required_blocks for port in ports for plan in port.packs},
        bank_max_current=plate.bank_max_current,
        stale_after=stale_after,
        discharge_grace=schema.failsafe.discharge_grace,
        on_pack_lost=schema.bank.on_pack_lost,
        charging=charging(schema, faults),
        packs=builder.packs,
        surge_time=surge_time(schema.failsafe),
    )
    faults.raise_any()
    if not faces.targets:
        warnings.append("the configuration has no `targets`, so no inverter is told anything")
    state_file = _state_file(schema.state.folder, file)
    recorder = schema.recorder and recorder_settings(
        schema.recorder, document, builder.profiles, ports, stale_after
    )
    listen, targets = schema.monitor.listen, tuple(faces.targets)
    return Config(
        control,
        ports,
        targets,
        listen,
        tuple(warnings),
        state_file,
        recorder or None,
        cell_metrics=schema.monitor.cell_metrics,
        mqtt=schema.monitor.mqtt.settings(file.parent) if schema.monitor.mqtt else None,
    )


def _state_file(folder: str | None, config: Path) -> Path | None:
    if folder == "off":
        return None
    folder = folder or os.environ.get("STATE_DIRECTORY", "").partition(":")[0]
    if not folder:
        # Two gateways of one user must not share their state.
        name = f"{config.stem}-{zlib.crc32(os.fsencode(config.absolute())):08x}"
        folder = f"{os.environ.get('XDG_STATE_HOME') or '~/.local/state'}/bms-bridge/{name}"
    # Unlike Path's, this function does not fail for a user who has no home.
    return config.parent / os.path.expanduser(folder) / "state.json"  # noqa: PTH111


def _stale_after(given: float | None, ports: Sequence[PortPlan], faults: Faults) -> float:
    cycles = (
        max(CYCLES_UNTIL_STALE * port.cycle_time, port.longest_pause_beside_silence)
        for port in ports
    )
    stale_after = _given(given, max([LEAST_DEFAULT_STALE_AFTER, *cycles]))
    for port in ports:
        if stale_after < port.longest_pause:
            faults.add(
                ("failsafe", "stale_after"),
                f"at {stale_after:g} s, one lost reply on {port.settings.path} would zero the "
                f"limits; raise it above {port.longest_pause:.2f} s, or shorten `poll_interval` "
                "or `timeout`",
            )
    return stale_after


def _given(value: _T | None, default: _T) -> _T:
    return default if value is None else value


def _collide(one: PackPlan, other: PackPlan) -> bool:
    """One unit may hold several batteries, each at a base address of its own."""
    if one.address == other.address:
        return one.profile.name != other.profile.name or one.profile.base == other.profile.base
    return one.profile.replies_from(one.address) == other.profile.replies_from(other.address)


class _SourceBuilder:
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
        baudrate = _given(source.baudrate, line.baudrate)
        settings = PortSettings(source.port, baudrate, line.parity, line.stop_bits)
        interval = _given(source.poll_interval, line.poll_interval)
        key = device_of(source.port)
        port = self.ports.setdefault(key, PortPlan(settings, interval, ()))
        if port.settings.format != settings.format:
            self._faults.add(
                (*path, "port"),
                f"needs {settings.format} here but {port.settings.format} above; "
                "give both the same `baudrate`, or use two ports",
            )
        elif settings.baudrate < port.settings.baudrate:
            # Behind a converter the speed is only assumed, and the slower one is safe.
            port = replace(port, settings=settings)
        name = source.name or self.default_name(profile.name)
        timeout, gap = _given(source.timeout, line.timeout), _given(source.gap, line.gap)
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
