"""A program under measurement, and what the kernel says that it costs."""

import asyncio
import json
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import AsyncIterator, Callable, Mapping, Sequence
from contextlib import asynccontextmanager
from pathlib import Path

from benchmarks.rig.loop import RigError, until

INSTALLED_COMMAND = Path(sys.executable).with_name("bms-bridge")
ANY_LOCAL_PORT = "127.0.0.1:0"


class Program:
    def __init__(self, arguments: Sequence[str], log: Path) -> None:
        self._log = log
        with log.open("wb") as file:
            self.started_at = time.monotonic()
            self._process = subprocess.Popen(arguments, stdout=file, stderr=file)
        self._proc = Path("/proc", str(self._process.pid))

    @property
    def log(self) -> str:
        return self._log.read_text()

    @property
    def has_ended(self) -> bool:
        return self._process.poll() is not None

    def cpu_seconds(self) -> float:
        # The id that clock_getcpuclockid(3) gives. /proc counts in ticks of 10 ms, too coarsely.
        return time.clock_gettime(~self._process.pid << 3 | 2)

    def resident_megabytes(self) -> float:
        return self._status("VmRSS") * 1024 / 1e6

    def threads(self) -> int:
        return self._status("Threads")

    def descriptors(self) -> int:
        return len(list((self._proc / "fd").iterdir()))

    async def metrics_port(self) -> int:
        return await self._logged_port(r"metrics at http://127\.0\.0\.1:(\d+)")

    async def sunspec_port(self) -> int:
        return await self._logged_port(r"serving unit \d+ on 127\.0\.0\.1:(\d+)")

    def kill(self) -> None:
        """An orderly stop would wait for seconds until a client has read its zeros."""
        self._process.kill()
        self._process.wait()

    async def _logged_port(self, pattern: str) -> int:
        return int((await until(lambda: re.search(pattern, self.log), f"{pattern} logged"))[1])

    def _status(self, key: str) -> int:
        if found := re.search(rf"{key}:\s+(\d+)", (self._proc / "status").read_text()):
            return int(found[1])
        raise RigError("the program has ended")


@asynccontextmanager
async def running(arguments_in: Callable[[Path], Sequence[str]]) -> AsyncIterator[Program]:
    """Runs what `arguments_in` makes of a scratch folder. If that ends, so does the measurement."""
    measurement = asyncio.current_task()
    assert measurement

    async def watch() -> None:
        while not program.has_ended:
            await asyncio.sleep(0.5)
        measurement.cancel()

    with tempfile.TemporaryDirectory() as folder:
        program = Program(arguments_in(Path(folder)), Path(folder, "log"))
        watcher = asyncio.create_task(watch())
        try:
            yield program
        except (RigError, OSError, EOFError) as error:
            raise RigError(f"{error}\nIts log ends:\n{program.log[-2000:]}") from error
        except asyncio.CancelledError:
            if not watcher.done():
                raise
            measurement.uncancel()
            raise RigError(f"the program ended\nIts log ends:\n{program.log[-2000:]}") from None
        finally:
            watcher.cancel()
            program.kill()


def gateway_arguments(
    command: Path,
    folder: Path,
    sources: Sequence[Mapping[str, object]],
    targets: Sequence[Mapping[str, object]],
    cells: int = 16,
) -> list[str]:
    currents = {"max_charge_current": 100, "max_discharge_current": 100}
    document = {
        "pack": {"chemistry": "lfp", "cells": cells, **currents},
        "sources": sources,
        "targets": targets,
        "monitor": {"listen": ANY_LOCAL_PORT},
        "state": {"folder": str(folder)},
    }
    file = folder / "config.yaml"
    file.write_text(json.dumps(document))
    return [str(command), "run", str(file)]
