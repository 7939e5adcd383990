import pytest

from tests.support.command import Running, example_config
from tests.support.wire import FakeBms, SlcanTap


@pytest.fixture
def bms():
    with FakeBms() as bms:
        yield bms


@pytest.fixture
def tap():
    with SlcanTap() as tap:
        yield tap


@pytest.fixture
def run(tmp_path, bms, tap):
    def run(port=bms.path, can=tap.path, environment=None, **changes):
        config = example_config(tmp_path, port, can, **changes)
        return Running("run", config, environment=environment)

    return run
