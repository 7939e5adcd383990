"""Carries out one command on one pack."""

from collections.abc import Callable

from bridge.battery.commands import Command
from bridge.battery.values import Value
from bridge.errors import DeviceError
from bridge.mapping.bms.commands import command_steps
from bridge.mapping.bms.writes import VALUE, Write
from bridge.sources.plan import PackPlan
from bridge.sources.setting import ReadBack, Setting
from bridge.sources.survey import Surveyor


class UnsentError(DeviceError):
    """A command failed before any write, so trying again repeats nothing."""


async def carry_out(
    surveyor: Surveyor, pack: PackPlan, command: Command, is_wanted: Callable[[], bool]
) -> None:
    """Each of its writes. One that fails does not keep a second switch closed."""
    failures, has_written = [], False
    for write, value in command_steps(pack.profile)[command]:
        setting = Setting(surveyor, pack, write.name)
        try:
            before = await setting.read()
            # A BMS may keep a switch's setting in memory that wears, so it is written sparingly.
            is_so = ReadBack(before, write.reads_back.evaluate({VALUE: value})).agrees
            if is_so and command is not Command.ACKNOWLEDGE:
                continue
            if not is_wanted():
                raise DeviceError("a later command has called it off")
            has_written = True
            if not (found := await setting.change_from(before, value)).agrees:
                failures.append(f"{write.field} reads back as {_shown(pack, write, found.value)}")
        except DeviceError as error:
            failures.append(str(error))
    if failures:
        raise (DeviceError if has_written else UnsentError)("; ".join(dict.fromkeys(failures)))


def _shown(pack: PackPlan, write: Write, value: Value | None) -> object:
    labels = pack.profile.values[write.field].labels
    return labels.get(value, value) if isinstance(value, int) else value
