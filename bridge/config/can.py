"""The part of the configuration that sets up a target on a CAN bus."""

from bridge.battery.nameplate import Nameplate
from bridge.config.schema import CanBusSchema
from bridge.documents.validation import Faults
from bridge.documents.yaml_reader import KeyPath
from bridge.errors import nearest
from bridge.mapping.can.profile import CanProfile
from bridge.ports.settings import device_of
from bridge.targets.can.bus import CanSettings, check_interface
from bridge.targets.can.drivers.framings import port_of
from bridge.targets.can.drivers.options import driver_channel, driver_options, obstacles
from bridge.targets.can.node import CanTarget

# The interfaces whose channel can be opened twice.
_SHAREABLE = ("socketcan", "socketcand", "virtual")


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
        objections = list(profile.objections(self._plate))
        for objection in objections:
            self._faults.add((*path, "profile"), _cannot_carry(profile, self._plate, objection))
        if not objections and (misfit := inexpressible(profile, self._plate)):
            self._warnings.append(misfit)
        bus, mistakes = self._bus(name, can, can.bitrate or profile.schema.bitrate)
        located = tuple(((*path, "can", key), reason) for key, reason in mistakes.items())
        target = CanTarget(name, profile, bus, self._plate, located)
        for other in self._built:
            if _place(other.bus) == _place(bus) and (clash := _clash(target, other)):
                self._faults.add(
                    (*path, "can", "channel"),
                    f"{can.channel} is already in use above, by {other.name}, and {clash}; "
                    "give each target a bus of its own",
                )
        self._built.append(target)
        return target

    def _bus(
        self, name: str, can: CanBusSchema, bitrate: int
    ) -> tuple[CanSettings, dict[str, str]]:
        """A mistake only warns, so that a gateway in service is not stopped by an update."""
        options = driver_options(can.interface, can.model_extra or {})
        channel = driver_channel(can.interface, can.channel)
        mistakes = dict(obstacles(can.interface, channel, bitrate, options.values))
        outcomes = options.fallbacks | dict.fromkeys(mistakes, "the bus cannot be opened")
        mistakes |= options.mistakes
        self._warnings += (
            f"{name}: `can.{key}`: {reason}. As it stands, {outcomes[key]}"
            for key, reason in mistakes.items()
        )
        self._warnings += (f"{name}: `can.{key}` {doubt}" for key, doubt in options.doubts.items())
        return CanSettings(can.interface, channel, bitrate, options.values), mistakes


def inexpressible(profile: CanProfile, plate: Nameplate) -> str | None:
    """Why `check` refuses this battery although `run` only warns."""
    voltage = plate.pack.pack_voltage(plate.pack.chemistry.charge_voltage)
    if profile.can_carry(voltage):
        reasons = "; ".join(profile.reservations(plate))
        return _cannot_carry(profile, plate, reasons) if reasons else None
    return (
        f"`{profile.name}` cannot express {voltage:g} V, which its frames would cut short; "
        "use a protocol that is made for this battery"
    )


def _cannot_carry(profile: CanProfile, plate: Nameplate, reason: str) -> str:
    pack = plate.pack
    return f"`{profile.name}` cannot carry {pack.cells} {pack.chemistry.name} cells: {reason}"


def _place(bus: CanSettings) -> tuple[object, ...]:
    """Two names may lead to one adapter, and one channel's name may be used on several hosts."""
    return bus.interface, device_of(port_of(bus.interface, bus.channel)), bus.options.get("host")


def _clash(target: CanTarget, other: CanTarget) -> str | None:
    if target.bus.interface not in _SHAREABLE:
        return f"{target.bus.interface} can be opened only once"
    if target.bus.bitrate != other.bus.bitrate:
        return f"that runs at {other.bus.bitrate} bit/s, not {target.bus.bitrate}"
    ours, theirs = target.profile, other.profile
    for profile in (ours, theirs):
        if not profile.schema.shares_bus:
            return f"an inverter that reads `{profile.name}` must see no other frames"
    if both := ours.sent_keys & theirs.sent_keys:
        return f"both send 0x{min(both)[0]:X}"
    if taken := (ours.sent_keys & theirs.heard_keys) | (ours.heard_keys & theirs.sent_keys):
        return f"one would take the other's 0x{min(taken)[0]:X} for the inverter's"
    return None
