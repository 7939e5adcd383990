"""What one recorded request and its reply mean under a profile, whatever the start and count."""

from dataclasses import dataclass, replace

from bridge.battery.alarms import Alarm
from bridge.battery.reading import PackReading
from bridge.battery.values import Values
from bridge.errors import DeviceError, InputError
from bridge.mapping.bms.decoder import decode_excerpt, undecided_options
from bridge.mapping.bms.profile import BmsProfile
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


@dataclass(frozen=True, slots=True)
class DecodedExchange:
    # Under the options that the exchange fits.
    profile: BmsProfile
    request: Request
    reply: Reply | None
    readings: tuple[PackReading, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def values(self) -> Values:
        return {name: value for reading in self.readings for name, value in reading.values.items()}

    @property
    def alarms(self) -> frozenset[Alarm]:
        return frozenset().union(*(reading.alarms for reading in self.readings))

    @property
    def is_refused(self) -> bool:
        return self.reply is not None and self.reply.outcome is not Outcome.OK


def decode_exchange(profile: BmsProfile, request: bytes, response: bytes = b"") -> DecodedExchange:
    """Both are whole frames, as on the wire.

    Raises InputError if they are no exchange of this profile, and DeviceError if the values show
    that the device has another.
    """
    asked = _request(profile, _intact("request", request))
    reply = _reply(profile, asked, _intact("response", response)) if response else None
    exchange = DecodedExchange(profile, asked, reply)
    if exchange.is_refused:
        return exchange
    if isinstance(asked, WriteRequest):
        return _written(exchange, asked)
    return _read(exchange, asked, reply.data) if reply else exchange


def _intact(role: str, frame: bytes) -> bytes:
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


def selected_page(profile: BmsProfile, request: WriteRequest) -> int | None:
    selectors = (block.pages.select for block in profile.blocks.values() if block.pages)
    if request.address not in selectors:
        return None
    # In an order that is still to be detected, the smaller reading is the page.
    orders = {each.schema.byte_order for each in (profile, *profile.alternatives)}
    return min(int.from_bytes(request.data, order) for order in orders)


def _written(exchange: DecodedExchange, request: WriteRequest) -> DecodedExchange:
    profile = exchange.profile
    if found := profile.written(request.function, request.address, request.data):
        write, value = found
        return replace(exchange, readings=(PackReading(write.block, 0.0, {write.field: value}),))
    if selected_page(profile, request) is None:
        return replace(exchange, warnings=(f"`{profile.name}` names no such write",))
    return exchange


def _read(exchange: DecodedExchange, request: ReadRequest, data: bytes) -> DecodedExchange:
    profile = exchange.profile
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
    taken, readings = fitting[0]
    warnings = [
        f"this exchange does not show `{name}`; taking --option {name}={taken.options[name]}"
        for name in (undecided_options(profile) if len(fitting) > 1 else ())
    ]
    if not any(reading.values or reading.alarms for reading in readings):
        warnings.append(
            "these bytes hold only values that are absent, unnamed or cut off by the read"
        )
    return replace(exchange, profile=taken, readings=tuple(readings), warnings=tuple(warnings))
