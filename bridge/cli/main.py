"""The entry point. Only the chosen verb is imported, so that `run` starts quickly."""

import argparse
import gc
import importlib
import os
import signal
import sys
from collections.abc import Sequence
from types import ModuleType
from typing import Any

from bridge.cli.common.log import StandardErrorLog
from bridge.errors import BridgeError
from bridge.runtime.log_format import FORMATS
from bridge.runtime.version import version

VERBS = {
    "demo": "see the gateway work, on a simulated battery and inverter",
    "run": "run the gateway",
    "check": "validate a configuration or a profile, and show its effective settings",
    "read": "poll every pack once and print it",
    "decode": "show what one Modbus exchange means under a profile",
    "scan": "find the baud rate, addresses and profile on a port",
    "set": "change one setting of a BMS",
    "replay": "run a recording through the gateway again",
    "profiles": "list the built-in profiles, or show one",
    "simulate": "play a BMS on a pseudo-terminal or a TCP port, or an inverter on CAN",
    "schema": "print the JSON Schema of configurations or of profiles, for an editor",
    "completion": "print the script for completion in bash, zsh or fish",
}
# For these a signal is the ordinary way to end, even while they are still starting.
_RUN_UNTIL_STOPPED = ("demo", "run", "simulate")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        print(f"bms-bridge {version()}")
        parser.exit()


def main(argv: Sequence[str] | None = None) -> int:
    if "_ARGCOMPLETE" in os.environ:
        importlib.import_module("bridge.cli.completion").complete(_parser)
    argv = sys.argv[1:] if argv is None else argv
    verb = next((word for word in argv if not word.startswith("-")), None)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="replace")
    try:
        arguments = _parser(verb).parse_args(argv)
        queued = verb in _RUN_UNTIL_STOPPED
        with StandardErrorLog(arguments.log_format, queued=queued, debug=arguments.debug) as log:
            return _run(arguments, log)
    except KeyboardInterrupt:
        return 0 if verb in _RUN_UNTIL_STOPPED else 1
    except BrokenPipeError:
        # The reader has seen enough. This keeps Python from complaining as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="bms-bridge",
        description="A fail-safe gateway from Modbus battery management systems to inverters.",
        epilog="New here? Try: bms-bridge demo",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    verbs = parser.add_subparsers(metavar="VERB", required=True)
    for name, summary in VERBS.items():
        verb = verbs.add_parser(
            name, help=summary, formatter_class=argparse.RawDescriptionHelpFormatter
        )
        if name == chosen:
            module = _imported(name)
            verb.description = module.__doc__
            module.add_arguments(verb)
            verb.add_argument("--debug", action="store_true", help="show tracebacks of errors")
            if name in _RUN_UNTIL_STOPPED:
                meaning = "default: auto, which is journal under systemd and text elsewhere"
                verb.add_argument("--log-format", choices=FORMATS, help=meaning)
            verb.set_defaults(execute=module.execute, log_format="auto")
    return parser


def _imported(verb: str) -> ModuleType:
    """Modules stay for good, so searching them for garbage only slows the start and the exit."""
    gc.disable()
    try:
        return importlib.import_module(f"bridge.cli.{verb}")
    finally:
        gc.freeze()
        gc.enable()


def _run(arguments: argparse.Namespace, log: StandardErrorLog) -> int:
    try:
        status: int = arguments.execute(arguments)
        sys.stdout.flush()
    except Exception as error:
        if arguments.debug or isinstance(error, BrokenPipeError):
            raise
        if not isinstance(error, BridgeError):
            error = BridgeError(f"internal error {error!r}; please report it, with `--debug`")
        for line in str(error).splitlines():
            log.fatal(line)
        return error.exit_status
    return status
