"""Keeps the charge stage, the SOC and the counters across a restart. No failure stops a run."""

import asyncio
import contextlib
import json
import logging
import os
import time
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from functools import partial
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from bridge.battery.charge import Energy, FullCharge, Progress, SocCorrection, Stage
from bridge.runtime.blocking import BlockingCalls
from bridge.runtime.notices import Notice

log = logging.getLogger(__name__)

MAX_BYTES = 1024 * 1024
# A new stage or correction is written within the first time, and all else once in the second.
LOOK_EVERY = 10.0
WRITE_EVERY = 900.0
LAST_WRITE_TIMEOUT = 2.0
# In points: a correction of the SOC that has changed by this much is a new one.
NEW_CORRECTION = 2.0

_Count = Annotated[float, Field(ge=0, le=1e18)]
_Soc = Annotated[float, Field(ge=0, le=100)]


class _Part(BaseModel):
    model_config = ConfigDict(strict=True, allow_inf_nan=False, defer_build=True)


class _Correction(_Part):
    bms_soc: _Soc
    soc: _Soc
    drift: Annotated[float, Field(ge=-1, le=1)]
    basis: _Count
    since_full: _Count
    counted: float | None


class _Format(_Part):
    """A release passes over keys that it does not know, so one with a default needs no version."""

    version: Literal[1]
    stage: Stage
    stage_seconds: _Count
    peak_soc: _Soc
    charged_joules: _Count
    discharged_joules: _Count
    stage_voltage: _Count | None = None
    full_charge_due: bool = True
    full_charge_seconds: _Count = 0.0
    soc: dict[str, _Correction] = {}


@dataclass(frozen=True, slots=True)
class Kept:
    progress: Progress = field(default_factory=Progress)
    energy: Energy = field(default_factory=Energy)
    full_charge: FullCharge = field(default_factory=FullCharge)
    # By pack.
    corrections: Mapping[str, SocCorrection] = field(default_factory=dict)


def encode(kept: Kept) -> bytes:
    content = _Format.model_construct(
        version=1,
        stage=kept.progress.stage,
        stage_seconds=round(kept.progress.elapsed, 1),
        peak_soc=kept.progress.peak_soc,
        charged_joules=round(kept.energy.charged_joules, 1),
        discharged_joules=round(kept.energy.discharged_joules, 1),
        stage_voltage=kept.progress.voltage,
        full_charge_due=kept.full_charge.is_due,
        full_charge_seconds=round(kept.full_charge.elapsed, 1),
        soc={
            pack: _Correction.model_construct(**asdict(correction))
            for pack, correction in kept.corrections.items()
        },
    )
    return content.model_dump_json(indent=2, exclude_defaults=True).encode() + b"\n"


def decode(data: bytes) -> Kept:
    """Raises ValueError, with the cause in words."""
    if len(data) > MAX_BYTES:
        raise ValueError(f"it is over the limit of {MAX_BYTES} bytes")
    try:
        text = data.decode("utf-8-sig")
        version = json.loads(text)["version"]
        is_later = isinstance(version, int) and version > 1
        content = None if is_later else _Format.model_validate_json(text)
    except (ValueError, LookupError, TypeError, RecursionError):
        raise ValueError("it is damaged") from None
    if content is None:
        raise ValueError(f"a later release wrote it, in format {version}")
    cause = "as before the restart"
    return Kept(
        Progress(
            content.stage,
            cause,
            content.stage_seconds,
            content.peak_soc,
            voltage=content.stage_voltage,
        ),
        Energy(content.charged_joules, content.discharged_joules),
        FullCharge(content.full_charge_due, content.full_charge_seconds),
        {pack: SocCorrection(**dict(correction)) for pack, correction in content.soc.items()},
    )


class StateFile:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._notice = Notice(log, initially="written")
        self._disk = BlockingCalls("state-file")
        self._written = self.kept = self._load()
        self._written_at = time.monotonic()

    async def keep(self, latest: Callable[[], Kept]) -> None:
        while True:
            await asyncio.sleep(LOOK_EVERY)
            if self.is_due(kept := latest(), now := time.monotonic()):
                await self.write(kept, now)

    def is_due(self, kept: Kept, now: float) -> bool:
        if kept.progress.stage is not self._written.progress.stage:
            return True
        new, old = _offsets(kept), _offsets(self._written)
        if any(abs(offset - old.get(pack, 0.0)) >= NEW_CORRECTION for pack, offset in new.items()):
            return True
        return now - self._written_at >= WRITE_EVERY and encode(kept) != encode(self._written)

    async def write(self, kept: Kept, now: float) -> None:
        # A write that fails counts too, so that a broken disk is not tried more often.
        self._written, self._written_at = kept, now
        try:
            await self._disk.run(partial(_replace, self._path, encode(kept)))
        except OSError as error:
            message = (
                f"cannot write {self._path}: {error.strerror}; the charge stage, the SOC and the "
                "energy counters will not outlast a restart. Check `state.folder`"
            )
            self._notice.say(logging.WARNING, message, now)
        else:
            self._notice.say(logging.INFO, f"{self._path} is written", now, condition="written")

    async def close(self, kept: Kept) -> None:
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(LAST_WRITE_TIMEOUT):
                await self.write(kept, time.monotonic())
        self._disk.close()

    def _load(self) -> Kept:
        try:
            # A pipe in the file's place must not hold up the start.
            with open(self._path, "rb", opener=_without_waiting) as file:
                return decode(file.read(MAX_BYTES + 1) or b"")
        except FileNotFoundError:
            cause = "there is none yet"
        except OSError as error:
            cause = f"{error.strerror}{self._set_aside()}"
        except ValueError as error:
            cause = f"{error}{self._set_aside()}"
        log.warning("no state from %s: %s; starting in bulk, counters at 0", self._path, cause)
        return Kept()

    def _set_aside(self) -> str:
        """The next write would destroy what someone may still want to read."""
        aside = self._path.with_suffix(".unread")
        try:
            self._path.replace(aside)
        except OSError:
            return ""
        return f", and is kept as {aside.name}"


def _offsets(kept: Kept) -> dict[str, float]:
    return {pack: it.soc - it.bms_soc for pack, it in kept.corrections.items()}


def _without_waiting(path: str, flags: int) -> int:
    return os.open(path, flags | os.O_NONBLOCK)


def _replace(path: Path, data: bytes) -> None:
    """A power cut at any moment leaves the old file or the new one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(".new")
    with draft.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)
