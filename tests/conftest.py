import gc
import json
import logging
import os
import signal
from pathlib import Path
from subprocess import CompletedProcess

import pytest
from hypothesis import settings

from bridge.cli.main import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Thousands of collected tests would be searched for garbage over and over."""
    gc.freeze()


@pytest.fixture(autouse=True, scope="session")
def own_state_folder(tmp_path_factory):
    """No gateway of a test may touch the state of a real one."""
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("STATE_DIRECTORY", raising=False)
        patch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))
        yield


@pytest.fixture
def captures():
    """Loads a file of other people's recorded frames, which the project does not contain."""
    folder = os.environ.get("BMS_BRIDGE_CAPTURES")
    if not folder:
        pytest.skip("BMS_BRIDGE_CAPTURES does not name a folder of captures")
    return lambda name: json.loads((Path(folder) / name).read_text())


@pytest.fixture
def invoke(capsys):
    """Like `call`, but in this process, which spares each case the start of an interpreter."""

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as end:
            status = end.code
        return CompletedProcess(arguments, status, *capsys.readouterr())

    handler = signal.getsignal(signal.SIGTERM)
    levels = {name: logging.getLogger(name).level for name in ("bridge", "can")}
    yield run
    signal.signal(signal.SIGTERM, handler)
    for name, level in levels.items():
        logging.getLogger(name).setLevel(level)
