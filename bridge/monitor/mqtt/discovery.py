"""Announces entities to Home Assistant, each once its value has been seen."""

import json
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from bridge.monitor.mqtt.entities import entities
from bridge.monitor.mqtt.settings import Message, MqttSettings
from bridge.monitor.mqtt.states import State

# An entity turns unavailable after three missed states and this many seconds.
EXPIRY_MARGIN = 10

_IDENTITY = {
    "model": "model",
    "serial_number": "serial_number",
    "firmware_version": "sw_version",
    "hardware_version": "hw_version",
}


class Discovery:
    """Serves one connection: a broker that has restarted may have forgotten everything."""

    def __init__(self, settings: MqttSettings) -> None:
        self._settings = settings
        self._announced: defaultdict[str, set[str]] = defaultdict(set)
        self._identities: defaultdict[str, dict[str, str]] = defaultdict(dict)

    def news(self, states: Iterable[State]) -> Iterator[Message]:
        if self._settings.discovery_prefix is not None:
            for state in states:
                yield from self._news_of(state)

    def _news_of(self, state: State) -> Iterator[Message]:
        settings, path = self._settings, state.path
        announced, identity = self._announced[path], self._identities[path]
        told = {key: state.fields[name] for name, key in _IDENTITY.items() if name in state.fields}
        if not told.items() <= identity.items():
            identity.update(told)
            announced.clear()
        for key, entity, template in entities(state):
            if key in announced:
                continue
            announced.add(key)
            config = {
                "name": entity.name,
                "unique_id": f"{settings.client_id}/{path}/{key}",
                "state_topic": settings.topic(path),
                "value_template": template,
                "availability_topic": settings.topic("availability"),
                "expire_after": math.ceil(3 * settings.interval) + EXPIRY_MARGIN,
                "device": self._device(state) | identity,
                "origin": {"name": "bms-bridge"},
                **entity.options,
            }
            levels = entity.component, settings.client_id, f"{path.replace('/', '_')}_{key}"
            topic = f"{settings.discovery_prefix}/{'/'.join(levels)}/config"
            yield Message(topic, json.dumps(config, separators=(",", ":")), retained=True)

    def _device(self, state: State) -> dict[str, Any]:
        node, bank = self._settings.node, self._settings.client_id
        if state.pack is None:
            return {"identifiers": [bank], "name": node, "model": "bms-bridge"}
        return {
            "identifiers": [f"{bank}/{state.path}"],
            "name": f"{node} {state.pack}",
            "via_device": bank,
        }
