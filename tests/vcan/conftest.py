"""These tests change the network's interfaces, so only scripts/test-vcan may run them."""

import os

import pytest

from tests.support.peers.vcan import Vcan, system


@pytest.fixture(autouse=True)
def isolated():
    if not os.environ.get("BMS_BRIDGE_VCAN"):
        pytest.skip("needs the kernel's vcan; run scripts/test-vcan")
    system("ip link set lo up")


@pytest.fixture
def vcan(isolated):
    with Vcan("vcan0") as vcan:
        yield vcan
