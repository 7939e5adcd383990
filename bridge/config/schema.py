"""The schema of the configuration file. docs/configuration.md explains each key."""

import contextlib
import ipaddress
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field

from bridge.battery.chemistry import CHEMISTRIES
from bridge.config.mqtt import MqttSection
from bridge.config.values import (
    CellRange,
    CellVolts,
    OrOff,
    Percent,
    Points,
    Spread,
    TemperatureCurve,
    VoltageCurve,
    address_list,
    chemistry_key,
    probe_list,
    word_of,
)
from bridge.control.settings import ChargingMode, OnPackLost, SocSource
from bridge.documents.scalars import (
    AmpereHours,
    Amperes,
    Bitrate,
    Identifier,
    Label,
    Line,
    OneOrMore,
    Seconds,
    also_takes,
    in_units,
)
from bridge.documents.validation import Schema
from bridge.mapping.language.line_schema import Baudrate, Gap, PollInterval, Timeout, UnitAddress
from bridge.ports.settings import Rs485Mode, parse_endpoint
from bridge.runtime.listening import ListenAddress

DEFAULT_LISTEN = ListenAddress("127.0.0.1", 9480)


def parse_listen(value: object) -> ListenAddress | None:
    """Host names are not taken, so that no name server can hold up the start."""
    if str(value).lower() in ("off", "no", "false"):
        return None
    host, _, port = str(value).rpartition(":")
    with contextlib.suppress(ValueError):
        local = host in ("", "localhost")
        address = DEFAULT_LISTEN.host if local else ipaddress.ip_address(host.strip("[]"))
        if 0 <= int(port) <= 0xFFFF:
            return ListenAddress(str(address), int(port))
    raise ValueError(f"should be an IP address and a port, like {DEFAULT_LISTEN}, or `off`")


def _port(text: str) -> str:
    endpoint = parse_endpoint(text)
    if endpoint and endpoint.port == 0:
        raise ValueError("needs the device's TCP port, such as 502")
    return str(endpoint or text)


def _target_listen(value: object) -> ListenAddress:
    with contextlib.suppress(ValueError):
        # Modbus has no authentication, so who can reach it is never left to a default.
        if ":" in str(value)[1:] and (address := parse_listen(value)):
            return address
    raise ValueError(
        "should be an IP address and a port: 0.0.0.0:502 for every network, or 127.0.0.1:502 for "
        "this machine alone"
    )


def _network(value: object) -> ipaddress.IPv4Network | ipaddress.IPv6Network:
    with contextlib.suppress(ValueError):
        if isinstance(value, str):
            return ipaddress.ip_network(value, strict=False)
    raise ValueError("should be an IP address or a network, like 192.168.1.0/24")


def _serial_port(text: str) -> str:
    if "://" in text:
        raise ValueError("should be a serial device; for Modbus TCP, use `listen: 0.0.0.0:502`")
    return text


def _channel(value: object) -> object:
    if type(value) not in (str, int) or value == "" or "\n" in str(value):
        raise ValueError("should be a name such as can0, a device's path or a number")
    return value


# A section whose lines are all commented out is an empty section.
Section = BeforeValidator(
    also_takes({"type": "null"})(lambda value: {} if value is None else value)
)
Network = Annotated[Any, AfterValidator(_network)]
ProbeNumber = Annotated[int, Field(ge=1, le=1024)]


class PackSchema(Schema):
    chemistry: Annotated[str, AfterValidator(chemistry_key), Field(examples=[*CHEMISTRIES])]
    cells: Annotated[int, Field(ge=1, le=1000), in_units({"S": 1}, whole=True)]
    max_charge_current: Amperes
    max_discharge_current: Amperes
    capacity: AmpereHours | None = None
    heater_current: Annotated[Amperes | None, OrOff] = None
    # These replace the numbers of the chemistry.
    charge_voltage: CellVolts | None = None
    float_voltage: CellVolts | None = None
    rebulk_voltage: CellVolts | None = None
    nominal_voltage: CellVolts | None = None
    discharge_voltage: CellVolts | None = None
    ruined_voltage: CellVolts | None = None
    safe_voltage: CellRange | None = None
    possible_voltage: CellRange | None = None
    charge_hysteresis: CellVolts | None = None
    discharge_hysteresis: CellVolts | None = None
    charge_by_voltage: VoltageCurve | None = None
    discharge_by_voltage: VoltageCurve | None = None
    charge_by_temperature: TemperatureCurve | None = None
    discharge_by_temperature: TemperatureCurve | None = None


class SourcePackSchema(Schema):
    max_charge_current: Amperes | None = None
    max_discharge_current: Amperes | None = None
    capacity: AmpereHours | None = None


class SourceSchema(Schema):
    profile: Line
    port: Annotated[Line, AfterValidator(_port)]
    name: Label | None = None
    addresses: (
        Annotated[list[UnitAddress], Field(min_length=1), BeforeValidator(address_list)] | None
    ) = None
    baudrate: Baudrate | None = None
    rs485: Annotated[Rs485Mode | None, OrOff] = None
    poll_interval: PollInterval | None = None
    timeout: Timeout | None = None
    gap: Gap | None = None
    control: bool = False
    connect: Literal["manual", "auto"] = "manual"
    options: Annotated[dict[Identifier, Any], Section] = Field(default_factory=dict)
    pack: Annotated[SourcePackSchema, Section] = Field(default_factory=SourcePackSchema)
    ignore_probes: Annotated[list[ProbeNumber], BeforeValidator(probe_list)] = []


class CanBusSchema(Schema):
    model_config = ConfigDict(extra="allow")

    interface: Line
    channel: Annotated[Any, AfterValidator(_channel)]
    bitrate: Bitrate | None = None


class TargetSchema(Schema):
    profile: Line
    can: CanBusSchema | None = None
    listen: Annotated[ListenAddress, BeforeValidator(_target_listen)] | None = None
    allow: Annotated[list[Network], Field(min_length=1, max_length=256), OneOrMore] | None = None
    port: Annotated[Line, AfterValidator(_serial_port)] | None = None
    baudrate: Baudrate | None = None
    rs485: Annotated[Rs485Mode | None, OrOff] = None
    address: UnitAddress | None = None
    name: Label | None = None
    options: Annotated[dict[Identifier, Any], Section] = Field(default_factory=dict)


class MonitorSchema(Schema):
    listen: Annotated[ListenAddress | None, BeforeValidator(parse_listen)] = DEFAULT_LISTEN
    cell_metrics: bool = True
    mqtt: MqttSection = None


class BankSchema(Schema):
    max_charge_current: Amperes | None = None
    max_discharge_current: Amperes | None = None
    on_pack_lost: Annotated[OnPackLost, word_of(OnPackLost)] = OnPackLost.STOP_CHARGING


class ChargingSchema(Schema):
    mode: Annotated[ChargingMode, word_of(ChargingMode)] = ChargingMode.MANAGED
    absorption_time: Annotated[Seconds, Field(ge=0, le=86_400)] | None = None
    tail_current: Amperes | None = None
    tail_time: Annotated[Seconds, Field(ge=0, le=86_400)] | None = None
    rebulk_soc_drop: Points | None = None
    rebulk_after: Annotated[Seconds, Field(ge=3600, le=365 * 86_400)] | None = None
    reaction_time: Annotated[Seconds, Field(ge=1, le=600)] | None = None
    soc: Annotated[SocSource, word_of(SocSource)] | None = None
    min_soc: Annotated[Percent | None, OrOff] = None
    max_soc: Annotated[Percent | None, OrOff] = None
    full_charge_voltage: Annotated[CellVolts | None, OrOff] = None
    balance_spread: Spread | None = None
    voltage_offset: Annotated[float, in_units({"V": 1, "mV": 0.001})] | None = None


class StateSchema(Schema):
    # None leaves the choice to the gateway; `off` keeps nothing.
    folder: Annotated[Line, BeforeValidator(lambda it: "off" if it is False else it)] | None = None


class RecorderSchema(Schema):
    folder: Line
    before: Annotated[Seconds, Field(ge=10, le=3600)] = 300.0
    after: Annotated[Seconds, Field(ge=0, le=600)] = 30.0
    keep: Annotated[int, Field(ge=1, le=1000)] = 20


class FailsafeSchema(Schema):
    stale_after: Annotated[Seconds, Field(gt=0, le=300)] | None = None
    discharge_grace: Annotated[Seconds, Field(ge=0, le=86_400)] = 0.0
    surge_time: Annotated[Seconds, Field(ge=0, le=60)] | None = None


class ConfigSchema(Schema):
    pack: PackSchema
    sources: Annotated[list[SourceSchema], Field(min_length=1, max_length=256), OneOrMore]
    targets: Annotated[list[TargetSchema], Field(max_length=16), OneOrMore] | None = None
    monitor: Annotated[MonitorSchema, Section] = Field(default_factory=MonitorSchema)
    bank: Annotated[BankSchema, Section] = Field(default_factory=BankSchema)
    failsafe: Annotated[FailsafeSchema, Section] = Field(default_factory=FailsafeSchema)
    charging: Annotated[ChargingSchema, Section] = Field(default_factory=ChargingSchema)
    state: Annotated[StateSchema, Section] = Field(default_factory=StateSchema)
    recorder: RecorderSchema | None = None
