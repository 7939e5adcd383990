"""The part of the configuration that sets up a target on a TCP port or a serial one."""

from bridge.battery.nameplate import Nameplate
from bridge.config.schema import TargetSchema
from bridge.mapping.bms.profile import BmsProfile
from bridge.mapping.served.bms import served_map
from bridge.mapping.served.layout import Layout
from bridge.mapping.served.profile import RegisterProfile
from bridge.mapping.served.register_map import RegisterMap
from bridge.ports.settings import PortSettings
from bridge.runtime.listening import ListenAddress
from bridge.runtime.version import version
from bridge.targets.served.server import RegisterTarget


def register_map(profile: RegisterProfile | BmsProfile, plate: Nameplate) -> RegisterMap:
    if isinstance(profile, BmsProfile):
        return served_map(profile, plate)
    return Layout(profile, plate, version()).register_map()


def register_target(
    name: str, profile: RegisterProfile | BmsProfile, registers: RegisterMap, target: TargetSchema
) -> RegisterTarget:
    line = registers.line
    baudrate = target.baudrate or line.baudrate
    where: ListenAddress | PortSettings = target.listen or PortSettings(
        target.port or "", baudrate, line.parity, line.stop_bits, target.rs485
    )
    address = line.address if target.address is None else target.address
    return RegisterTarget(name, profile, registers, where, address, tuple(target.allow or ()))
