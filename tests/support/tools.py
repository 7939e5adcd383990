"""Other people's programs. A test skips without one, except in CI."""

import os

import pytest


def require(is_there, what):
    if not is_there and not os.environ.get("BMS_BRIDGE_REQUIRE_TOOLS"):
        pytest.skip(f"{what} is not installed")
    assert is_there, f"{what} is not installed"
