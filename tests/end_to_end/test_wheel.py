import subprocess
import sys
import zipfile

from hatchling.builders.wheel import WheelBuilder

from tests.support.command import ROOT


def test_the_wheel_finds_its_profiles_and_dbcs_away_from_the_checkout(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path)
    script = (
        "from bridge.mapping.catalog import built_in_profiles, load_profile\n"
        "for name, file in built_in_profiles().items(): print(load_profile(name).name, file)"
    )
    lines = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    found = dict(line.split(" ", 1) for line in lines.splitlines())
    assert found.keys() == {file.stem for file in ROOT.glob("mappings/*/*.yaml")}
    assert all(file.startswith(str(tmp_path)) for file in found.values())
    page = "bridge/monitor/web/page/*"
    assert {it.name for it in tmp_path.glob(page)} == {it.name for it in ROOT.glob(page)} != set()
    command = [sys.executable, "-m", "bridge", "schema", "profile"]
    printed = subprocess.check_output(command, cwd=tmp_path, text=True)
    assert printed == (ROOT / "schemas/profile.schema.json").read_text()
