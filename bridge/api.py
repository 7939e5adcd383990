"""The public API: all that a program needs to use bms-bridge. docs/api.md has an example."""

from bridge.battery.reading import PackReading
from bridge.battery.state import BankState
from bridge.config.loader import Config, load_config
from bridge.control.core import Core
from bridge.errors import BridgeError, DeviceError, InputError
from bridge.gateway.service import Gateway
from bridge.mapping.catalog import load_bms_profile, load_profile
from bridge.sources.exchange import DecodedExchange, decode_exchange

__all__ = [
    "BankState",
    "BridgeError",
    "Config",
    "Core",
    "DecodedExchange",
    "DeviceError",
    "Gateway",
    "InputError",
    "PackReading",
    "decode_exchange",
    "load_bms_profile",
    "load_config",
    "load_profile",
]
