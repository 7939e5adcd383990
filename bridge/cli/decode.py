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
from bridge.mapping.bms.decoder import decode_excerpt, undecided_options
from bridge.mapping.bms.profile import BmsProfile
from bridge.mapping.catalog import load_bms_profile
from bridge.modbus.messages import (
    Outcome,
    ReadRequest,
    Reply,
    Request,
    WriteRequest,
    parse_reply,
    parse_request,
)
from bridge.modbus.rtu import framing as rtu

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
    request = _request(profile, _frame("request", arguments.request))
    reply = None
    if arguments.response.strip():
        reply = _reply(profile, request, _frame("response", arguments.response))
    is_refused = reply is not None and reply.outcome is not Outcome.OK
    if is_refused or (reply is None and isinstance(request, ReadRequest)):
        meaning = Meaning(profile, {}, [])
    elif isinstance(request, WriteRequest):
        meaning = _written(profile, request)
    else:
        meaning = _read(profile, request, reply.data if reply else b"")
    if arguments.json:
        refusal = {"exception": reply.exception_code} if reply and is_refused else {}
        print(json.dumps(meaning.as_json() | refusal, indent=2))
    else:
        rows = meaning.rows() if meaning.values or meaning.alarms else ()
        print_section(_title(profile, request), rows)
    if reply and is_refused:
        raise DeviceError(f"the device refused this request: {reply.exception}")
    return 0


def _frame(role: str, text: str) -> bytes:
    if len(text) > 8 * rtu.MAX_FRAME:
        raise InputError(f"the {role} is longer than a Modbus frame, {rtu.MAX_FRAME} bytes")
    try:
        runs = filter(None, _SEPARATOR.split(text))
        frame = b"".join(bytes.fromhex(run.zfill(2)) for run in runs)
    except ValueError:
        raise InputError(
            f'the {role} should be pairs of hexadecimal digits, in quotes like "01 03 00 4C"'
        ) from None
    if len(frame) < rtu.EXCEPTION_LENGTH:
        raise InputError(f"the {role} is too short for a frame; put all its bytes in one argument")
    if not rtu.is_intact(frame):
        right = rtu.frame(frame[0], frame[1:-2])[-2:]
        raise InputError(
            f"the {role} has a wrong CRC: it ends in {_hex(frame[-2:])}, and its bytes need "
            f"{_hex(right)}; it is misprinted, damaged or incomplete"
        )
    return frame


def _hex(data: bytes) -> str:
    return data.hex(" ").upper()


def _request(profile: BmsProfile, frame: bytes) -> Request:
    request = parse_request(frame[0], frame[1:-2], profile.write_methods)
    if request is None:
        raise InputError(
            f"the request, with function {frame[1]:#04x}, is neither a read nor a write of "
            f"`{profile.name}`; give the request first, then the response"
        )
    return request


def _reply(profile: BmsProfile, request: Request, frame: bytes) -> Reply:
    unit = profile.replies_from(request.unit)
    if frame[0] != unit:
        raise InputError(f"the response is from unit {frame[0]}, but this request needs {unit}")
    reply = parse_reply(request, frame[1:-2])
    if reply is None:
        raise InputError(
            f"the response has function {frame[1]:#04x} and {len(frame)} bytes, but this request "
            f"needs {request.function:#04x} and {request.reply_length + rtu.OVERHEAD}"
        )
    return reply


def _title(profile: BmsProfile, request: Request) -> str:
    if isinstance(request, WriteRequest):
        page = _selected_page(profile, request)
        effect = "" if page is None else f", which selects page {page}"
        return f"Unit {request.unit}: a write to {request.address:#06x}{effect}"
    return (
        f"Unit {request.unit}: a read of {request.count} from {request.start:#06x}, "
        f"function {request.function:#04x}"
    )


def _selected_page(profile: BmsProfile, request: WriteRequest) -> int | None:
    selectors = (block.pages.select for block in profile.blocks.values() if block.pages)
    if request.address not in selectors:
        return None
    # In an order that is still to be detected, the smaller reading is the page.
    orders = {each.schema.byte_order for each in (profile, *profile.alternatives)}
    return min(int.from_bytes(request.data, order) for order in orders)


def _written(profile: BmsProfile, request: WriteRequest) -> Meaning:
    if found := profile.written(request.function, request.address, request.data):
        write, value = found
        return Meaning(profile, {write.field: value}, [])
    if _selected_page(profile, request) is None:
        warn(f"`{profile.name}` names no such write")
    return Meaning(profile, {}, [])


def _read(profile: BmsProfile, request: ReadRequest, data: bytes) -> Meaning:
    span = profile.span(request.function, request.start, request.count)
    if not any(block.span.shared_with(span) for block in profile.blocks.values()):
        raise InputError(
            f"`{profile.name}` has no register in this read; see `bms-bridge profiles "
            f"{profile.name}`, and check the profile and its options"
        )
    attempts = [
        (each, decode_excerpt(each, span, data)) for each in (profile, *profile.alternatives)
    ]
    objections = [next((r.objection for r in found if r.objection), None) for _, found in attempts]
    fitting = [attempt for attempt, why in zip(attempts, objections, strict=True) if not why]
    if not fitting:
        raise DeviceError(str(objections[0]))
    if len(fitting) > 1:
        for name in undecided_options(profile):
            taken = fitting[0][0].options[name]
            warn(f"this exchange does not show `{name}`; taking --option {name}={taken}")
    meaning = Meaning.of(*fitting[0])
    if not meaning.values and not meaning.alarms:
        warn("these bytes hold only values that are absent, unnamed or cut off by the read")
    return meaning
