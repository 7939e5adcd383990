"""The schema of `monitor.mqtt`. Its messages quote no value that could hold a password."""

import re
from pathlib import Path
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from bridge.documents.scalars import Seconds
from bridge.documents.validation import Schema
from bridge.monitor.mqtt.settings import Broker, MqttSettings

_BROKER = re.compile(
    r"((?P<scheme>mqtts?)://)?(?P<host>[a-z0-9][a-z0-9._-]{0,252}|\[[0-9a-f:.]+(%\w+)?\])"
    r"(:(?P<port>[0-9]{1,5}))?/?",
    re.IGNORECASE | re.ASCII,
)
# In `{...}`, a missing space or a comma turns a part of the value into a key.
_SECRET_KEY = re.compile(r"pass|pwd|user|login|secret|token|[:@=]", re.IGNORECASE)
_LEVEL = r"[A-Za-z0-9_-]{1,64}"
_NO_SECRETS = (
    "must not hold a user name or password; put them on two lines of a file and name that in "
    "`credentials`, or write `credentials: environment`"
)


def _broker(value: object) -> Broker:
    if "@" in str(value):
        raise ValueError(_NO_SECRETS)
    if isinstance(value, str) and (match := _BROKER.fullmatch(value)):
        uses_tls = (match["scheme"] or "").lower() == "mqtts"
        port = int(match["port"] or (8883 if uses_tls else 1883))
        if 0 < port <= 0xFFFF:
            return Broker(match["host"].strip("[]").lower(), port, uses_tls)
    raise ValueError("should be `mqtt://HOST:1883`, or `mqtts://HOST:8883` for TLS")


def _text(pattern: str, rule: str) -> PlainValidator:
    def check(value: object) -> str:
        if not isinstance(value, str) or not re.fullmatch(pattern, value):
            raise ValueError(f"should be {rule}")
        return value

    return PlainValidator(check)


def _section(value: object) -> object:
    if value is None or value is False or value == "off":
        return None
    if not isinstance(value, dict):
        raise ValueError("should hold lines of `key: value`, such as `broker: mqtt://HOST`")
    if any(_SECRET_KEY.search(str(key)) for key in value):
        raise ValueError(_NO_SECRETS)
    return value


_Node = Annotated[str, _text(_LEVEL, "a name of up to 64 of a-z, A-Z, 0-9, `-` and `_`")]
_Prefix = Annotated[
    str,
    _text(rf"{_LEVEL}(/{_LEVEL}){{0,7}}", "up to 8 levels of a-z, A-Z, 0-9, `-` and `_`, like a/b"),
]
_File = Annotated[str, _text(r".{1,500}", "the path of a file")]
_Credentials = Annotated[str, _text(r".{1,500}", "the path of a file, or `environment`")]
_Switch = Annotated[
    bool, BeforeValidator(lambda value: value == "on" if value in ("on", "off") else value)
]


class MqttSchema(Schema):
    broker: Annotated[Broker, PlainValidator(_broker)]
    credentials: _Credentials | None = None
    ca_file: _File | None = None
    certificate_file: _File | None = None
    key_file: _File | None = None
    prefix: _Prefix = "bms-bridge"
    node: _Node = "battery"
    interval: Annotated[Seconds, Field(ge=0.1, le=3600)] = 5.0
    discovery: _Switch = True
    discovery_prefix: _Prefix = "homeassistant"
    cells: _Switch = False

    @model_validator(mode="after")
    def _check_tls(self) -> Self:
        if (self.ca_file or self.certificate_file) and not self.broker.uses_tls:
            raise ValueError("certificates need TLS; begin `broker` with `mqtts://`")
        if self.key_file and not self.certificate_file:
            raise ValueError("`key_file` needs its `certificate_file`; add it")
        return self

    def settings(self, folder: Path) -> MqttSettings:
        def located(name: str | None) -> Path | None:
            return None if name is None else folder / name

        return MqttSettings(
            self.broker,
            self.prefix,
            self.node,
            self.interval,
            self.discovery_prefix if self.discovery else None,
            self.cells,
            "environment" if self.credentials == "environment" else located(self.credentials),
            located(self.ca_file),
            located(self.certificate_file),
            located(self.key_file),
        )


MqttSection = Annotated[MqttSchema | None, BeforeValidator(_section)]
