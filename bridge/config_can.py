"""The part of the configuration that sets up a target on a CAN bus."""

from bridge.battery.nameplate import Nameplate
from bridge.config_schema import CanBusSchema
from bridge.errors import nearest
from bridge.mapping.can_profile import CanProfile
from bridge.mapping.validation import Faults
from bridge.mapping.yaml_reader import KeyPath
from bridge.targets.can_bus import CanSettings, check_interface
from bridge.targets.can_node import CanTarget


def check_bus(path: KeyPath, can: CanBusSchema, faults: Faults) -> None:
    with faults.at(*path, "can", "interface"):
        check_interface(can.interface)
    # Other keys go to the driver, which would silently ignore a misspelt `bitrate`.
    for key in can.model_extra or {}:
        if match := nearest(key, CanBusSchema.model_fields, cutoff=0.85):
            faults.add((*path, "can", key), f"unknown key; did you mean '{match}'?")


class CanTargets:
    """Builds one after the other, and checks each against those before it."""

    def __init__(self, plate: Nameplate, faults: Faults, warnings: list[str]) -> None:
        self._plate = plate
        self._faults = faults
        self._warnings = warnings
        self._built: list[CanTarget] = []

    def add(self, path: KeyPath, name: str, profile: CanProfile, can: CanBusSchema) -> CanTarget:
        pack = self._plate.pack
        voltage = pack.pack_voltage(pack.chemistry.charge_voltage)
        if not profile.can_carry(voltage):
            self._warnings.append(
                f"`{profile.name}` cannot express {voltage:g} V, so the inverter is sent the most "
                "that its frames hold; use a protocol that is made for this battery"
            )
        bitrate = can.bitrate or profile.schema.bitrate
        bus = CanSettings(can.interface, can.channel, bitrate, can.model_extra or {})
        if any(str(other.bus) == str(bus) for other in self._built):
            self._faults.add(
                (*path, "can", "channel"),
                f"{can.channel} is already in use above; each target needs a bus of its own",
            )
        self._built.append(CanTarget(name, profile, bus, self._plate))
        return self._built[-1]
