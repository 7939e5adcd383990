"""Arguments that several verbs take."""

import argparse
from pathlib import Path
from typing import Any

from bridge.documents.yaml_reader import plain_scalar


def add_config(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", metavar="CONFIG", type=Path, help="the configuration file")


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON instead of text")


def add_bms_profile(parser: argparse.ArgumentParser) -> None:
    add_profile(parser, "a BMS profile's name, or its file")


def add_profile(parser: argparse.ArgumentParser, meaning: str) -> None:
    parser.add_argument("profile", metavar="PROFILE", help=meaning)
    parser.add_argument(
        "--option",
        metavar="NAME=VALUE",
        dest="options",
        type=_option,
        action="append",
        default=[],
        help="one of the profile's options; may be repeated",
    )


def integer(text: str, lowest: int = 0, highest: int = 0xFFFF) -> int:
    """Decimal or 0x hexadecimal, as in a configuration."""
    value = plain_scalar(text.strip())
    if type(value) is not int or not lowest <= value <= highest:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number from {lowest} to {highest}")
    return value


def unit_address(text: str) -> int:
    return integer(text, 0, 255)


def baudrate(text: str) -> int:
    return integer(text, 300, 4_000_000)


def _option(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} should be NAME=VALUE")
    return name.strip(), plain_scalar(value.strip())
