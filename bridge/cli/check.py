"""Validate a configuration and its profiles without opening a port, and show the settings.

Given a profile's file instead, it validates that and runs its vectors.

example: bms-bridge check /etc/bms-bridge.yaml
         bms-bridge check my-bms.yaml
"""

import argparse
from collections.abc import Iterator

from bridge.battery.alarms import Direction
from bridge.battery.chemistry import Curve
from bridge.battery.nameplate import PackRating
from bridge.battery.state import SOC_HYSTERESIS
from bridge.cli.common.arguments import add_config
from bridge.cli.text import can as can_text
from bridge.cli.text import mqtt as mqtt_text
from bridge.cli.text import served as register_text
from bridge.cli.text.profile_check import check_profile, is_profile
from bridge.cli.text.readiness import print_obstacles
from bridge.cli.text.sections import Row, print_section, warn
from bridge.config.loader import Config, load_config
from bridge.control.settings import ControlSettings, PackSettings
from bridge.errors import InputError
from bridge.mapping.bms.decoder import undecided_options
from bridge.mapping.catalog import Profile
from bridge.mapping.language.options import AUTO
from bridge.mapping.vectors import failed_vectors
from bridge.sources.plan import PortPlan
from bridge.targets.can.node import CanTarget


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_config(parser)


def execute(arguments: argparse.Namespace) -> int:
    if is_profile(arguments.config):
        check_profile(arguments.config)
        return 0
    config = load_config(arguments.config)
    if failures := [line for profile in _profiles(config) for line in failed_vectors(profile)]:
        raise InputError("\n".join(failures))
    can_text.refuse_misfits(config.targets)
    can_text.refuse_unusable_drivers(arguments.config, config.targets)
    print_section("Battery", _battery(config.control))
    print_section("Charging", _charging(config))
    for port in config.ports:
        print_section(f"Port {port.settings.path}", _port(port))
    for target in config.targets:
        rows = (
            can_text.target_rows(target)
            if isinstance(target, CanTarget)
            else register_text.target_rows(target)
        )
        print_section(f"Target {target.name}", rows)
    metrics = f"http://{config.monitor}/metrics" if config.monitor else "off"
    print_section("Monitor", [("metrics", metrics)])
    if config.mqtt:
        mqtt_text.check(config.mqtt)
    if it := config.recorder:
        span = f"{it.before:g} s before and {it.after:g} s after a fault"
        print_section("Recorder", [("folder", f"{it.folder}, the last {it.keep}"), ("span", span)])
    print_obstacles(config)
    for warning in config.warnings:
        warn(warning)
    print(f"{arguments.config} is valid.")
    return 0


def _profiles(config: Config) -> list[Profile]:
    used: list[Profile] = [pack.profile for port in config.ports for pack in port.packs]
    used += (target.profile for target in config.targets)
    return list({id(profile): profile for profile in used}.values())


def _battery(control: ControlSettings) -> Iterator[Row]:
    rating, chemistry = control.rating, control.rating.chemistry
    yield "packs", f"{len(control.required_blocks)} of {rating.cells} {chemistry.name} cells"
    if rating.capacity:
        yield "capacity", f"{rating.capacity:g} Ah a pack, where the BMS reports none"
    for name, direction in (("charge", Direction.CHARGE), ("discharge", Direction.DISCHARGE)):
        cap = control.bank_max_current.get(direction)
        in_all = "" if cap is None else f", {cap:g} A in all"
        yield f"{name} current", f"at most {rating.max_current[direction]:g} A a pack{in_all}"
    for name, pack in control.packs.items():
        if own := ", ".join(_differences(pack, rating)):
            yield name, own
    most = f"{rating.pack_voltage(chemistry.charge_voltage):g} V"
    if full := control.charging.full_charge_voltage:
        most += f", or {rating.pack_voltage(full):g} V in a full charge"
    if not control.is_managed:
        cap = rating.pack_voltage(control.passthrough_voltage)
        most = f"{cap:g} V from the BMS, or {most} where it gives none"
    yield "charge voltage", f"at most {most}"
    yield "float voltage", f"{rating.pack_voltage(chemistry.float_voltage):g} V"
    yield "discharge voltage", f"at least {rating.pack_voltage(chemistry.discharge_voltage):g} V"
    yield "stale after", f"{control.stale_after:.3g} s"
    yield "discharge grace", f"{control.discharge_grace:g} s"
    yield "surge time", f"{control.surge_time:g} s"
    if len(control.required_blocks) > 1:
        yield "on pack lost", control.on_pack_lost


def _differences(pack: PackSettings, usual: PackRating) -> Iterator[str]:
    if pack.has_own_capacity:
        yield f"{pack.rating.capacity:g} Ah"
    if pack.rating.max_current != usual.max_current:
        charge, discharge = (pack.rating.max_current[way] for way in Direction.BOTH)
        yield f"at most {charge:g} A in and {discharge:g} A out"
    if pack.probes.ignored:
        yield f"ignored probes: {' '.join(map(str, sorted(pack.probes.ignored)))}"


def _charging(config: Config) -> Iterator[Row]:
    control = config.control
    charging, chemistry = control.charging, control.rating.chemistry
    yield "mode", charging.mode
    yield from _state_of_charge(control)
    if control.is_managed:
        tail = f"{charging.tail_time / 60:g} min at or below {control.tail_current:g} A a pack"
        yield "absorption ends", f"after {tail}, or {charging.absorption_time / 60:g} min in all"
        spread = f"{1000 * charging.balance_spread:g} mV"
        yield "balance spread", f"absorption goes on while the cells are more than {spread} apart"
        yield (
            "bulk again",
            f"{charging.rebulk_soc_drop:g} % down, below {chemistry.rebulk_voltage:g} V a cell, "
            f"or after {charging.rebulk_after / 86_400:g} days",
        )
        yield "full charge", _full_charge(control)
        yield "charge by cell", _curve(chemistry.charge_by_voltage, "V")
        yield "discharge by cell", _curve(chemistry.discharge_by_voltage, "V")
        yield "charge by temperature", _curve(chemistry.charge_by_temperature, "°C")
        yield "discharge by temperature", _curve(chemistry.discharge_by_temperature, "°C")
    offset, heater = charging.voltage_offset, control.rating.heater_current
    yield "voltage offset", f"{offset:+g} V on the charge voltage that is sent" if offset else "0 V"
    yield "heater", f"{heater:g} A for a cold pack whose charge switch is open" if heater else "off"
    yield "state file", str(config.state_file or "off")


def _state_of_charge(control: ControlSettings) -> Iterator[Row]:
    corrected = "corrected where the cells are seen full or empty"
    yield "SOC", corrected if control.corrects_soc else "as the BMS gives it"
    for name, what, soc, back in (
        ("min SOC", "discharging", control.charging.min_soc, SOC_HYSTERESIS),
        ("max SOC", "charging", control.charging.max_soc, -SOC_HYSTERESIS),
    ):
        if soc is None:
            yield name, "none"
        else:
            yield name, f"{what} stops at {soc:g} %, and resumes at {soc + back:g} %"


def _full_charge(control: ControlSettings) -> str:
    voltage, days = control.charging.full_charge_voltage, control.charging.rebulk_after / 86_400
    return (
        f"to {control.rating.pack_voltage(voltage):g} V every {days:g} days" if voltage else "off"
    )


def _curve(curve: Curve, unit: str) -> str:
    return ", ".join(f"{x:g} {unit}: {100 * share:g} %" for x, share in curve.points)


def _port(port: PortPlan) -> Iterator[Row]:
    yield "line", port.settings.format
    yield "poll interval", _milliseconds(port.poll_interval)
    yield "bus time of a cycle", _milliseconds(port.bus_time)
    for pack in port.packs:
        gap, profile = max(pack.gap, port.settings.frame_gap), pack.profile
        settings = {**profile.options, **dict.fromkeys(undecided_options(profile), AUTO)}
        options = "".join(
            f", {name} {option.spell(settings[name])}"
            for name, option in profile.schema.options.items()
        )
        yield (
            pack.name,
            f"profile {pack.profile.name}, address {pack.address}, "
            f"timeout {_milliseconds(pack.timeout)}, gap {_milliseconds(gap)}{options}"
            f"{', takes commands' if pack.control else ''}",
        )


def _milliseconds(seconds: float) -> str:
    return f"{round(1000 * seconds, 1):g} ms"
