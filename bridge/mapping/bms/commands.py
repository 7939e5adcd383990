"""The writes that carry out each command.

They are checked where they are used, since a profile that extends another may drop its writes.
"""

from bridge.battery.commands import Command
from bridge.documents.validation import Faults
from bridge.errors import suggestion
from bridge.mapping.bms.profile import BmsProfile
from bridge.mapping.bms.writes import Write


def command_steps(profile: BmsProfile) -> dict[Command, list[tuple[Write, float]]]:
    faults, writes = Faults(profile.document), profile.writes
    commands = profile.schema.commands
    if ("connect" in commands) != ("disconnect" in commands):
        faults.add(("commands",), "give both `connect` and `disconnect`, or neither")
    found: dict[Command, list[tuple[Write, float]]] = {Command(name): [] for name in commands}
    for command, steps in commands.items():
        for name, text in steps.items():
            with faults.at("commands", command, name):
                if name not in writes:
                    raise ValueError(f"is not one of `writes`; {suggestion(name, writes)}")
                if writes[name].schema.bit is not None or writes[name].expectations:
                    raise ValueError("has `bit` or `expect`, which only `set` can use")
                found[Command(command)].append((writes[name], writes[name].parse(text)))
    faults.raise_any()
    return found
