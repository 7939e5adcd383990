"""Shows both ends of the demo: live panels on a terminal, plain lines anywhere else."""

import asyncio
import logging
import sys
import time
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from typing import Self

from rich.console import Group, RenderableType
from rich.live import Live
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from bridge.battery.limits import Limit
from bridge.battery.status import Link, Snapshot
from bridge.battery.values import Values, number
from bridge.config.loader import Config
from bridge.sim.bms import SimulatedBms
from bridge.sim.faults import FAULTS
from bridge.sim.inverter import SimulatedInverter
from bridge.sim.pack import SimulatedPack

_EVENT_LINES = 8
_GOOD, _BAD = "green", "bold red"


class DemoView(logging.Handler):
    """On a terminal it also takes the gateway's log, which would tear the panels."""

    def __init__(
        self,
        config: Config,
        snapshot: Callable[[], Snapshot],
        bms: SimulatedBms,
        pack: SimulatedPack,
        inverter: SimulatedInverter,
    ) -> None:
        super().__init__()
        self._config = config
        self._snapshot = snapshot
        self._bms = bms
        self._pack = pack
        self._inverter = inverter
        self._began = time.monotonic()
        self._events: deque[Text] = deque(maxlen=_EVENT_LINES)
        self._live = Live(auto_refresh=False) if sys.stdout.isatty() else None
        self._page_url: str | None = None
        self._cleanup = ExitStack()

    def __enter__(self) -> Self:
        if self._live:
            self._cleanup.enter_context(self._live)
            root = logging.getLogger()
            self._cleanup.callback(setattr, root, "handlers", root.handlers)
            root.handlers = [self]
        stale_after = self._config.control.stale_after
        source, target = self._config.ports[0].packs[0].profile, self._config.targets[0].profile
        self.narrate(f"Simulating a {source.name} pack and an inverter that reads {target.name}.")
        self.narrate(f"The pack's data counts as stale after {stale_after:g} s.")
        return self

    def __exit__(self, *_: object) -> None:
        self._show()
        self._cleanup.close()

    def narrate(self, text: str) -> None:
        if self._live:
            self._events.append(Text(self._stamped(text), "bold"))
        else:
            print(self._stamped(text), flush=True)

    def emit(self, record: logging.LogRecord) -> None:
        self._page_url = getattr(record, "page_url", self._page_url)
        self._events.append(Text(self._stamped(f"log: {record.getMessage()}"), "dim"))

    async def refresh(self) -> None:
        while True:
            await asyncio.sleep(0.2 if self._live else 1.0)
            self._show()

    def _stamped(self, text: str) -> str:
        return f"{time.monotonic() - self._began:5.1f} s  {text}"

    def _show(self) -> None:
        if self._live:
            self._live.update(self._panels(), refresh=True)
            return
        pack, heard = self._pack.values(), self._inverter.heard
        self.narrate(
            f"  pack {_volts(pack, 'voltage')} {_amperes(pack, 'current')} | "
            f"inverter sees SOC {_show(heard, 'soc', '.0f', '%')}, "
            f"charge limit {_show(heard, 'charge_current_limit', '.0f', 'A')}, "
            f"discharge limit {_show(heard, 'discharge_current_limit', '.0f', 'A')}"
        )

    def _panels(self) -> RenderableType:
        ends = Table.grid(expand=True)
        for _ in range(3):
            ends.add_column(ratio=1)
        ends.add_row(self._battery_panel(), self._gateway_panel(), self._inverter_panel())
        frames = [f"{key:X} {data.hex()}" for key, data in self._inverter.last_frames.items()]
        wire = Text("\n".join("   ".join(frames[at : at + 3]) for at in (0, 3)), "cyan")
        events = Text("\n", no_wrap=True, overflow="ellipsis").join(self._events)
        return Group(
            ends,
            Panel(wire, title="On the CAN bus", title_align="left", height=4),
            Panel(events, title="What happens", title_align="left", height=_EVENT_LINES + 2),
            Text(f"Status page: {self._page_url}" if self._page_url else ""),
        )

    def _battery_panel(self) -> Panel:
        values, connected = self._pack.values(), self._bms.fault is FAULTS["none"]
        return _panel(
            "Battery",
            connected,
            [
                ("voltage", _volts(values, "voltage")),
                ("current", _amperes(values, "current")),
                ("SOC", _show(values, "soc", ".1f", "%")),
                ("lowest cell", _show(values, "cell_voltage_min", ".3f", "V")),
                ("highest cell", _show(values, "cell_voltage_max", ".3f", "V")),
                ("RS-485 cable", "in" if connected else "PULLED"),
            ],
        )

    def _gateway_panel(self) -> Panel:
        snapshot = self._snapshot()
        pack, bank = snapshot.packs[0], snapshot.bank
        rows = [("data", str(pack.link)), ("age", "-" if pack.age is None else f"{pack.age:.1f} s")]
        if bank:
            rows += _limit_rows("charge", bank.charge_current)
            rows += _limit_rows("discharge", bank.discharge_current)
        return _panel("bms-bridge", pack.link is Link.FRESH, rows)

    def _inverter_panel(self) -> Panel:
        heard = self._inverter.heard
        return _panel(
            "Inverter",
            min(self._inverter.limits) > 0,
            [
                ("voltage", _volts(heard, "voltage")),
                ("current", _amperes(heard, "current")),
                ("SOC", _show(heard, "soc", ".0f", "%")),
                ("may charge", _show(heard, "charge_current_limit", ".1f", "A")),
                ("up to", _show(heard, "charge_voltage_limit", ".1f", "V")),
                ("may discharge", _show(heard, "discharge_current_limit", ".1f", "A")),
            ],
        )


def _panel(title: str, well: bool, rows: Iterable[tuple[str, str]]) -> Panel:
    table = Table.grid(expand=True, padding=(0, 1))
    table.add_column(style="dim", no_wrap=True)
    table.add_column(justify="right", no_wrap=True)
    for name, value in rows:
        table.add_row(name, Text(value))
    return Panel(table, title=Text(title), border_style=_GOOD if well else _BAD, height=8)


def _limit_rows(direction: str, limit: Limit) -> list[tuple[str, str]]:
    return [(direction, f"{limit.value:.1f} A"), ("  set by", str(limit.reason))]


def _show(values: Values, name: str, form: str, unit: str) -> str:
    value = number(values, name)
    return "-" if value is None else f"{value:{form}} {unit}"


def _volts(values: Values, name: str) -> str:
    return _show(values, name, ".2f", "V")


def _amperes(values: Values, name: str) -> str:
    return _show(values, name, "+.1f", "A")
