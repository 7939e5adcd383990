"""The `targets` of the configuration, checked against each other and against the sources."""

from collections.abc import Callable, Collection, Iterable
from functools import partial
from pathlib import Path
from typing import TypeAlias

from bridge.battery.nameplate import Nameplate
from bridge.config.can import CanTargets, check_bus
from bridge.config.schema import TargetSchema
from bridge.config.served import register_map, register_target
from bridge.documents.validation import Faults
from bridge.documents.yaml_reader import KeyPath
from bridge.mapping.bms.profile import BmsProfile
from bridge.mapping.can.profile import CanProfile
from bridge.mapping.catalog import Profile, load_profile
from bridge.mapping.language.options import under_options
from bridge.mapping.served.profile import RegisterProfile
from bridge.ports.settings import device_of
from bridge.runtime.listening import ListenAddress
from bridge.targets.can.node import CanTarget
from bridge.targets.served.server import RegisterTarget

Target: TypeAlias = CanTarget | RegisterTarget

_CAPACITIES = frozenset(("capacity_full", "capacity_design"))
# The keys that say where a target is, each with the others that go with it.
_PLACES = {"can": (), "listen": ("address", "allow"), "port": ("address", "baudrate", "rs485")}


class TargetBuilder:
    def __init__(
        self,
        folder: Path,
        plate: Nameplate,
        polled: Collection[str],
        monitor: ListenAddress | None,
        default_name: Callable[[str], str],
        faults: Faults,
    ) -> None:
        self.targets: list[Target] = []
        self.warnings: list[str] = []
        self._folder = folder
        self._plate = plate
        self._ports = set(polled)
        self._channels: set[str] = set()
        self._listening = [monitor] if monitor else []
        self._default_name = default_name
        self._faults = faults
        self._can = CanTargets(plate, faults, self.warnings)

    def add(self, path: KeyPath, target: TargetSchema) -> None:
        if target.can:
            check_bus(path, target.can, self._faults)
        profile = self._profile(path, target)
        if profile is None or not all(self._faults.is_sound(*path, key) for key in _PLACES):
            return
        name = target.name or self._default_name(profile.name)
        if any(other.name == name for other in self.targets):
            self._faults.add((*path, "name"), f"'{name}' is already in use; choose another")
        with self._faults.at(*path, "profile"):
            if not self._is_battery_known(path):
                self._claim(path, target)
            elif not isinstance(profile, CanProfile):
                self._add_modbus(path, name, profile, target)
            elif self._is_placed(path, target, profile, ["can"]) and target.can:
                self.targets.append(self._can.add(path, name, profile, target.can))

    def warn_of_unknown_capacity(self, sources: Iterable[BmsProfile]) -> None:
        silent = [it.name for it in sources if _CAPACITIES.isdisjoint(it.values)]
        if not silent or self._plate.capacity:
            return
        self.warnings += (
            f"`{silent[0]}` reports no capacity, so {it.name} has none to tell its inverter; set "
            "`pack.capacity`"
            for it in self.targets
            if _CAPACITIES
            & (it.profile.sent_names if isinstance(it, CanTarget) else it.registers.names)
        )

    def _is_battery_known(self, path: KeyPath) -> bool:
        """A protocol is not held against a stand-in for a wrong setting."""
        ratings = (("pack", key) for key in ("chemistry", "cells", "capacity", "charge_voltage"))
        return all(self._faults.is_sound(*key) for key in (*ratings, (*path, "options")))

    def _profile(self, path: KeyPath, target: TargetSchema) -> Profile | None:
        with self._faults.loading(*path, "profile"):
            load = partial(load_profile, target.profile, self._folder)
            return under_options(load, target.options, (*path, "options"), self._faults)
        return None

    def _add_modbus(
        self, path: KeyPath, name: str, profile: RegisterProfile | BmsProfile, target: TargetSchema
    ) -> None:
        registers = register_map(profile, self._plate)
        # A reply with a length of its own is no Modbus TCP reply.
        keys = ["listen", "port"] if registers.line.reply_length == "bytes" else ["port"]
        if self._is_placed(path, target, profile, keys):
            self.warnings += (f"{name}: {caution}" for caution in registers.cautions)
            self.targets.append(register_target(name, profile, registers, target))

    def _is_placed(
        self, path: KeyPath, target: TargetSchema, profile: Profile, keys: list[str]
    ) -> bool:
        given = [key for key in _PLACES if getattr(target, key) is not None]
        if len(given) != 1 or given[0] not in keys:
            wanted = " or ".join(f"`{key}`" for key in keys)
            only = "only " if given else ""
            self._faults.add(
                (*path, *given[-1:]), f"to say where `{profile.name}` goes, give {only}{wanted}"
            )
            return False
        for key in ("address", "allow", "baudrate", "rs485"):
            if getattr(target, key) is not None and key not in _PLACES[given[0]]:
                self._faults.add((*path, key), f"has no effect with `{given[0]}`; remove it")
        self._claim(path, target)
        return True

    def _claim(self, path: KeyPath, target: TargetSchema) -> None:
        taken = "is already in use; each target needs"
        if target.can:
            self._channels.add(device := device_of(str(target.can.channel)))
            if device in self._ports:
                message = f"{target.can.channel} is already in use above; each target needs a bus"
                self._faults.add((*path, "can", "channel"), f"{message} of its own")
        elif target.port:
            if (device := device_of(target.port)) in self._ports | self._channels:
                self._faults.add((*path, "port"), f"{target.port} {taken} an adapter of its own")
            self._ports.add(device)
        elif listen := target.listen:
            if any(listen.overlaps(other) for other in self._listening):
                self._faults.add((*path, "listen"), f"{listen} {taken} a port of its own")
            self._listening.append(listen)
