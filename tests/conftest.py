import json
import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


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
