"""What `check` says of MQTT. It opens no connection and prints no credentials."""

from collections.abc import Iterator

from bridge.cli.text.sections import Row, print_section, warn
from bridge.errors import InputError
from bridge.monitor.mqtt.access import read_credentials, require_library, tls_context
from bridge.monitor.mqtt.settings import MqttSettings


def check(settings: MqttSettings) -> None:
    require_library()
    print_section("MQTT", _rows(settings))
    for load in (read_credentials, tls_context):
        try:
            load(settings)
        except InputError as error:
            # The service may have files and variables that whoever runs `check` has not.
            warn(str(error))


def _rows(settings: MqttSettings) -> Iterator[Row]:
    yield "broker", f"{settings.broker}, {'with' if settings.broker.uses_tls else 'without'} TLS"
    source = "from the environment" if settings.credentials == "environment" else "from a file"
    yield "credentials", source if settings.credentials else "none"
    yield "topics", settings.topic("#")
    yield "interval", f"{settings.interval:g} s"
    yield "discovery", f"{settings.discovery_prefix}/#" if settings.discovery_prefix else "off"
    yield "each cell", "on" if settings.cells else "off"
