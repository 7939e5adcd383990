"""`run` between a BMS, an slcan adapter and a broker."""

import signal
import subprocess
import sys

import pytest

from tests.support.command import Running, call, example_config
from tests.support.peers.brokers import AVAILABILITY, Mosquitto, StuckBroker, Witness, tool
from tests.support.wire import FakeBms, SlcanTap, eventually, limits_of

BANK = "bms-bridge/battery/bank"
SECRET = "hunter2"


@pytest.fixture
def tap():
    with SlcanTap() as tap:
        yield tap


@pytest.fixture
def config(tmp_path, tap):
    def config(port, more=""):
        mqtt = f"  mqtt: {{broker: '127.0.0.1:{port}', interval: 100 ms, {more}}}\n"
        return example_config(tmp_path, bms.path, tap.path, more=mqtt)

    with FakeBms() as bms:
        yield config


def frames_keep_coming(tap, count):
    seen = len(tap.all_of(0x351))
    eventually(lambda: len(tap.all_of(0x351)) >= seen + count, "more limits on the bus")
    assert limits_of(tap.all_of(0x351)[-1]).discharge == 100


def test_discovery_and_state_arrive_and_a_killed_gateway_is_offline(tmp_path, config):
    with Mosquitto(tmp_path) as broker, Running("run", config(broker.port)) as gateway:
        with Witness(broker) as witness:
            topic = "homeassistant/sensor/bms-bridge-battery/bank_voltage/config"
            entity = witness.document(topic)
            bank = witness.document(entity["state_topic"], lambda it: "soc" in it)
            pack = witness.document("bms-bridge/battery/pack/tianpower-1", lambda it: "soc" in it)
            witness.sees("online")
            gateway.stop(signal.SIGKILL)
            witness.sees("offline")
        with Witness(broker) as late:
            late.sees("offline")
            late.document(topic)
    assert (entity["availability_topic"], entity["expire_after"]) == (AVAILABILITY, 11)
    assert (bank["voltage"], bank["discharge_current_limit"], pack["soc"]) == (52.48, 100, 58.3)
    assert f"(d0, q0, r0, m0, '{BANK}'" in broker.log, "states are neither kept nor saved up"
    assert "PUBLISH from bms-bridge-battery" in broker.log
    assert "SUBSCRIBE from bms-bridge-battery" not in broker.log


def test_a_wrong_password_then_the_right_one_then_an_orderly_stop(tmp_path, config):
    users, login = tmp_path / "users", tmp_path / "login"
    subprocess.run([tool("mosquitto_passwd"), "-c", "-b", users, "owner", SECRET], check=True)
    login.write_text(f"owner\n{SECRET}-mistyped\n")
    with (
        Mosquitto(tmp_path, f"password_file {users}") as broker,
        Witness(broker) as witness,
        Running("run", config(broker.port, "credentials: login"), "--debug") as gateway,
    ):
        gateway.logged("the broker refuses the login")
        login.write_text(f"owner\n{SECRET}\n")
        assert witness.document(BANK, lambda it: "soc" in it)["soc"] == 58.3
        witness.sees("online")
        assert gateway.stop() == 0
        witness.sees("offline")
        assert gateway.log.count("publishing to") == 1
        assert SECRET not in gateway.log
        assert "owner" not in gateway.log


@pytest.mark.parametrize("logs_in", [False, True], ids=["from_the_start", "after_the_login"])
def test_failure_31_a_broker_that_never_reads_stops_no_frame(tmp_path, config, tap, logs_in):
    # With endless patience, whatever waited for this broker would never go on.
    (tmp_path / "sitecustomize.py").write_text(
        "from bridge.monitor.mqtt import connection\n"
        "connection.ANSWER_TIMEOUT = connection.KEEPALIVE = 3600\n"
    )
    environment = {"PYTHONPATH": str(tmp_path)}
    with (
        StuckBroker(logs_in) as broker,
        Running("run", config(broker.port), environment=environment) as gateway,
    ):
        eventually(lambda: broker.clients, "a connection")
        frames_keep_coming(tap, 3)
        assert "sitecustomize" not in gateway.log
        assert "cannot publish" not in gateway.log
        assert gateway.stop() == 0
    tap.unplug()
    assert limits_of(tap.all_of(0x351)[-1]).discharge == 0


def test_failure_31_a_name_server_that_hangs_stops_no_frame_nor_the_exit(tmp_path, config, tap):
    (tmp_path / "sitecustomize.py").write_text(
        "import os, socket, threading\n"
        "def hang(*_): os.write(2, b'resolving'); threading.Event().wait()\n"
        "socket.getaddrinfo = hang\n"
    )
    with Running("run", config(1), environment={"PYTHONPATH": str(tmp_path)}) as gateway:
        gateway.logged("resolving")
        frames_keep_coming(tap, 2)
        assert gateway.stop() == 0


def test_without_the_library_check_refuses_and_run_goes_on(tmp_path, config, tap):
    (tmp_path / "paho.py").touch()
    environment, remedy = {"PYTHONPATH": str(tmp_path)}, "pip install '.[mqtt]'"
    checked = call("check", config(1), env=environment)
    assert (checked.returncode, remedy in checked.stderr) == (2, True)
    with Running("run", config(1), environment=environment) as gateway:
        gateway.logged("runs on without MQTT")
        frames_keep_coming(tap, 1)
        assert remedy in gateway.log
        assert gateway.stop() == 0


def test_the_library_is_not_imported_unasked():
    code = "import sys, bridge.cli.run, bridge.cli.check; sys.exit('paho' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
