"""Reads the configuration, fills in the profiles' defaults and checks the parts together."""

import os
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from bridge.config.charging import charging
from bridge.config.control import (
    cautions,
    currents,
    heater_cautions,
    pack_rating,
    surge_time,
)
from bridge.config.error_recovery import read_schema
from bridge.config.recorder import recorder_settings
from bridge.config.sources import SourceBuilder, given_or
from bridge.config.targets import Target, TargetBuilder
from bridge.control.settings import ControlSettings
from bridge.documents.validation import Faults
from bridge.documents.yaml_reader import Document, checking
from bridge.mapping.catalog import Profile, load_profile
from bridge.monitor.mqtt.settings import MqttSettings
from bridge.recording.recorder import RecorderSettings
from bridge.runtime.listening import ListenAddress
from bridge.sources.plan import PortPlan

LEAST_DEFAULT_STALE_AFTER = 3.0
CYCLES_UNTIL_STALE = 3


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
    builder = SourceBuilder(load or partial(load_profile, folder=file.parent), rating, faults)
    for index, source in enumerate(schema.sources):
        builder.add_source(("sources", index), source)
    ports = tuple(builder.ports.values())
    stale_after = _stale_after(schema.failsafe.stale_after, ports, faults)
    control = ControlSettings(
        rating=rating,
        required_blocks={plan.name: plan.required_blocks for port in ports for plan in port.packs},
        bank_max_current=currents(schema.bank),
        stale_after=stale_after,
        discharge_grace=schema.failsafe.discharge_grace,
        on_pack_lost=schema.bank.on_pack_lost,
        charging=charging(schema, faults, rating.chemistry),
        packs=builder.packs,
        surge_time=surge_time(schema.failsafe),
    )
    plate = control.nameplate
    faces = TargetBuilder(
        file.parent, plate, builder.ports, schema.monitor.listen, builder.default_name, faults
    )
    for index, target in enumerate(schema.targets or ()):
        faces.add(("targets", index), target)
    profiles = [pack.profile for port in ports for pack in port.packs]
    faces.warn_of_unknown_capacity(profiles)
    warnings = [*cautions(schema, rating), *heater_cautions(rating, profiles), *faces.warnings]
    warnings += (
        _too_short_beside_silence(port)
        for port in ports
        if stale_after < port.longest_pause_beside_silence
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


def _too_short_beside_silence(port: PortPlan) -> str:
    cause = "a slow converter" if port.shares_converter else "one lost reply"
    return (
        f"with `stale_after` under {port.longest_pause_beside_silence:.2f} s, {cause} on "
        f"{port.settings.path} can zero the limits while a pack there is dead or ignores a read"
    )


def _stale_after(given: float | None, ports: Sequence[PortPlan], faults: Faults) -> float:
    cycles = (
        max(CYCLES_UNTIL_STALE * port.cycle_time, port.longest_pause_beside_silence)
        for port in ports
    )
    stale_after = given_or(given, max([LEAST_DEFAULT_STALE_AFTER, *cycles]))
    for port in ports:
        if stale_after < port.longest_pause:
            faults.add(
                ("failsafe", "stale_after"),
                f"at {stale_after:g} s, one lost reply on {port.settings.path} would zero the "
                f"limits; raise it above {port.longest_pause:.2f} s, or shorten `poll_interval` "
                "or `timeout`",
            )
    return stale_after
