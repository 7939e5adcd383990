"""The `targets` of the configuration, checked against each other and against the sources."""

from collections.abc import Callable, Collection
from pathlib import Path

from bridge.battery.nameplate import Nameplate
from bridge.config_can import CanTargets, check_bus
from bridge.config_schema import TargetSchema
from bridge.mapping.can_profile import CanProfile
from bridge.mapping.catalog import load_profile
from bridge.mapping.validation import Faults
from bridge.mapping.yaml_reader import KeyPath
from bridge.modbus.port import device_of
from bridge.targets.can_node import CanTarget


class TargetBuilder:
    def __init__(
        self,
        folder: Path,
        plate: Nameplate,
        polled: Collection[str],
        default_name: Callable[[str], str],
        faults: Faults,
    ) -> None:
        self.targets: list[CanTarget] = []
        self.warnings: list[str] = []
        self._folder = folder
        self._polled = polled
        self._default_name = default_name
        self._faults = faults
        self._can = CanTargets(plate, faults, self.warnings)

    def add(self, path: KeyPath, target: TargetSchema) -> None:
        check_bus(path, target.can, self._faults)
        with self._faults.at(*path, "profile"):
            profile = load_profile(target.profile, self._folder, target.options)
            if not isinstance(profile, CanProfile):
                raise ValueError(
                    f"`{profile.name}` is not an inverter protocol; see `bms-bridge profiles`"
                )
            name = target.name or self._default_name(profile.name)
            if any(other.name == name for other in self.targets):
                self._faults.add((*path, "name"), f"'{name}' is already in use; choose another")
            if device_of(str(target.can.channel)) in self._polled:
                self._faults.add(
                    (*path, "can", "channel"),
                    f"{target.can.channel} is already in use above; each target needs a bus of "
                    "its own",
                )
            self.targets.append(self._can.add(path, name, profile, target.can))
