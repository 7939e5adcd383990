"""Show what one Modbus RTU exchange means under a profile, whatever its start and count.

example: bms-bridge decode heltec "01 03 00 4C 00 02 05 DC" "01 03 04 20 CB 00 00 80 0D"
"""

import argparse
import json
import re

from bridge.cli.common.arguments import add_bms_profile, add_json
from bridge.cli.text.meaning import Meaning
from bridge.cli.text.sections import print_section, warn
from bridge.errors import DeviceError, InputError
from bridge.mapping.bms.profile import BmsProfile
from bridge.mapping.catalog import load_bms_profile
from bridge.modbus.messages import (
    Request,
    WriteRequest,
)
from bridge.modbus.rtu import framing as rtu
from bridge.sources.exchange import decode_exchange, selected_page

# What logs and sniffers put between bytes; mbpoll writes [01][03] and <01><03>.
_SEPARATOR = re.compile(r"0x|\\x|[\s,:;.\-\[\]<>{}]", re.IGNORECASE)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_bms_profile(parser)
    parser.add_argument("request", metavar="REQUEST_HEX", help="the whole frame, with its CRC")
    parser.add_argument(
        "response", metavar="RESPONSE_HEX", nargs="?", default="", help="likewise; may be left out"
    )
    add_json(parser)


def execute(arguments: argparse.Namespace) -> int:
    profile = load_bms_profile(arguments.profile, dict(arguments.options))
    response = _frame("response", arguments.response) if arguments.response.strip() else b""
    exchange = decode_exchange(profile, _frame("request", arguments.request), response)
    for warning in exchange.warnings:
        warn(warning)
    meaning, reply = Meaning.of(exchange.profile, exchange.readings), exchange.reply
    if arguments.json:
        refusal = {"exception": reply.exception_code} if reply and exchange.is_refused else {}
        print(json.dumps(meaning.as_json() | refusal, indent=2))
    else:
        rows = meaning.rows() if meaning.values or meaning.alarms else ()
        print_section(_title(profile, exchange.request), rows)
    if reply and exchange.is_refused:
        raise DeviceError(f"the device refused this request: {reply.exception}")
    return 0


def _frame(role: str, text: str) -> bytes:
    if len(text) > 8 * rtu.MAX_FRAME:
        raise InputError(f"the {role} is longer than a Modbus frame, {rtu.MAX_FRAME} bytes")
    try:
        runs = filter(None, _SEPARATOR.split(text))
        return b"".join(bytes.fromhex(run.zfill(2)) for run in runs)
    except ValueError:
        raise InputError(
            f'the {role} should be pairs of hexadecimal digits, in quotes like "01 03 00 4C"'
        ) from None


def _title(profile: BmsProfile, request: Request) -> str:
    if isinstance(request, WriteRequest):
        page = selected_page(profile, request)
        effect = "" if page is None else f", which selects page {page}"
        return f"Unit {request.unit}: a write to {request.address:#06x}{effect}"
    return (
        f"Unit {request.unit}: a read of {request.count} from {request.start:#06x}, "
        f"function {request.function:#04x}"
    )
