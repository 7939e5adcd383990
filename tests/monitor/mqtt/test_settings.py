"""`monitor.mqtt` as `check` sees it, and the credentials."""

from pathlib import Path

import pytest

from bridge.config.loader import load_config
from bridge.errors import InputError
from bridge.monitor.mqtt.access import read_credentials
from bridge.monitor.mqtt.settings import Broker, MqttSettings
from tests.support.command import ROOT, example_config

SECRET = "hunter2"


@pytest.fixture
def config(tmp_path):
    return lambda text: example_config(tmp_path, "/dev/ttyUSB0", more=f"  mqtt: {text}\n")


def test_the_stored_example_keeps_its_meaning():
    folder = ROOT / "tests/stored"
    assert load_config(folder / "mqtt.yaml").mqtt == MqttSettings(
        *(Broker("broker.example", 8883, True), "site/energy", "shed", 60, "ha", True),
        *(folder / "secrets/mqtt", Path("/etc/bms-bridge/ca.pem")),
        *(folder / "gateway.pem", folder / "gateway.key"),
    )


def test_defaults_and_off(config):
    assert load_config(config("{broker: localhost}")).mqtt == MqttSettings(
        Broker("localhost", 1883, False), "bms-bridge", "battery", 5, "homeassistant", False
    )
    settings = load_config(config("{broker: 'mqtt://[::1]:99', discovery: off}")).mqtt
    assert (settings.broker, settings.discovery_prefix) == (Broker("::1", 99, False), None)
    assert load_config(config("off")).mqtt is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{{broker: h, password: {SECRET}}}", "must not hold a user name or password"),
        (f"{{broker: h, password:{SECRET}}}", "must not hold"),
        (f"{{broker: h, username: {SECRET}}}", "must not hold"),
        (f"{{broker: 'mqtt://me:{SECRET}@h'}}", "mqtt.broker: must not hold"),
        (f"{{broker: mqtt://me:1,{SECRET}@h}}", "must not hold"),
        (f"{{broker: 'mqtt://h?password={SECRET}'}}", "should be `mqtt://HOST:1883`"),
        (f"mqtt://me:{SECRET}@h", "should hold lines of `key: value`"),
        (f"{{broker: h, credentials: {{password: {SECRET}}}}}", "the path of a file, or"),
        (f"{{broker: h, password: *{SECRET}}}", "put it in quotes"),
        ("{broker: 'h:0'}", "should be `mqtt://HOST:1883`"),
        ("{broker: h, node: a/b}", "mqtt.node: should be a name"),
        ("{broker: h, node: '{{ 1 }}'}", "mqtt.node: should be a name"),
        ("{broker: h, prefix: a/+}", "mqtt.prefix: should be up to 8 levels"),
        ("{broker: h, discovery_prefix: 'a/#'}", "mqtt.discovery_prefix: should be"),
        ("{broker: h, interval: 0}", "mqtt.interval: should be greater"),
        ("{broker: h, intervall: 5}", "did you mean 'interval'?"),
        ("{broker: h, ca_file: ca.pem}", "certificates need TLS"),
        ("{broker: 'mqtts://h', key_file: k}", "needs its `certificate_file`"),
    ],
)
def test_refusals_give_the_remedy_and_no_secret(invoke, config, text, message):
    result = invoke("check", config(text))
    assert result.returncode == 2
    assert message in result.stderr
    assert SECRET not in result.stdout + result.stderr


@pytest.mark.parametrize(
    ("keys", "content", "warning"),
    [
        ("credentials: login", f"{SECRET}\n{SECRET}\n".encode(), ""),
        ("credentials: login", f"me\n{SECRET}\nmore\n".encode(), "should have two lines"),
        ("credentials: login", SECRET.encode() + b"\xff", "is not UTF-8"),
        (f"credentials: 'me:{SECRET}'", b"", "cannot read the file"),
        ("credentials: environment", b"", "BMS_BRIDGE_MQTT_USERNAME is not set"),
        ("ca_file: login", SECRET.encode(), "cannot load `monitor.mqtt.ca_file`"),
        ("certificate_file: login", SECRET.encode(), "its unencrypted key"),
    ],
)
def test_check_tries_the_files_and_prints_no_secret(
    invoke, config, tmp_path, monkeypatch, keys, content, warning
):
    monkeypatch.delenv("BMS_BRIDGE_MQTT_USERNAME", raising=False)
    monkeypatch.setenv("BMS_BRIDGE_MQTT_PASSWORD", SECRET)
    (tmp_path / "login").write_bytes(content)
    result = invoke("check", config(f"{{broker: 'mqtts://localhost', {keys}}}"))
    assert result.returncode == 0
    assert "mqtts://localhost:8883, with TLS" in result.stdout
    assert warning in result.stderr if warning else not result.stderr
    assert SECRET not in result.stdout + result.stderr


def test_a_file_from_windows_keeps_the_spaces_of_its_password(config, tmp_path):
    (tmp_path / "login").write_text(f"me\r\n {SECRET} \r\n", encoding="utf-8-sig")
    credentials = read_credentials(load_config(config("{broker: h, credentials: login}")).mqtt)
    assert (credentials.username, credentials.password) == ("me", f" {SECRET} ")
    assert SECRET not in repr(credentials)


def test_credentials_from_the_environment_only_on_request(config, monkeypatch):
    monkeypatch.setenv("BMS_BRIDGE_MQTT_USERNAME", "me")
    monkeypatch.setenv("BMS_BRIDGE_MQTT_PASSWORD", SECRET)
    assert read_credentials(load_config(config("{broker: h}")).mqtt) is None
    settings = load_config(config("{broker: h, credentials: environment}")).mqtt
    credentials = read_credentials(settings)
    assert (credentials.username, credentials.password) == ("me", SECRET)
    monkeypatch.setenv("BMS_BRIDGE_MQTT_PASSWORD", "\udcff")
    with pytest.raises(InputError, match="in UTF-8"):
        read_credentials(settings)
