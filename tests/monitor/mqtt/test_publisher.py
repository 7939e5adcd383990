"""The publisher in this process, where its waits can be shortened and watched."""

import logging
import re
import socket
import threading
from contextlib import contextmanager
from dataclasses import replace

import pytest

from bridge.battery.status import Link, PackStatus, Snapshot
from bridge.monitor.mqtt import connection, publisher
from bridge.monitor.mqtt.settings import Broker, MqttSettings
from tests.support.peers.brokers import Mosquitto, StuckBroker, Witness, self_signed
from tests.support.wire import eventually


def snapshot():
    packs = (PackStatus(f"a-{n}", Link.WAITING, None, {}, frozenset(), 0) for n in range(100))
    return Snapshot(None, tuple(packs), (), {})


def settings(port, uses_tls=False, **changes):
    broker = Broker("127.0.0.1", port, uses_tls)
    plain = MqttSettings(broker, "bms-bridge", "battery", 0.1, "homeassistant", cells=False)
    return replace(plain, **changes)


@contextmanager
def publishing(settings, snapshot=snapshot):
    worker = publisher.Publisher(settings, snapshot)
    thread = threading.Thread(target=worker.run, daemon=True)
    thread.start()
    try:
        yield
    finally:
        worker.stop.set()
        thread.join()


@pytest.fixture
def quick_retries(monkeypatch):
    monkeypatch.setattr(publisher, "FIRST_RETRY", 0.01)
    monkeypatch.setattr(publisher, "LONGEST_RETRY", 0.05)


def test_retries_slow_down_and_are_logged_once(caplog):
    pauses = []

    def wait(seconds):
        pauses.append(seconds)
        if len(pauses) == 8:
            worker.stop.set()

    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        worker = publisher.Publisher(settings(closed.getsockname()[1]), snapshot)
        worker.stop.wait = wait
        worker.run()
    assert pauses == [1, 2, 4, 8, 16, 32, 60, 60]
    (line,) = caplog.messages
    assert "connection refused; check the address" in line


def test_an_orderly_stop_says_offline_without_the_will(tmp_path, caplog):
    caplog.set_level(logging.INFO)
    with Mosquitto(tmp_path) as broker:
        with publishing(settings(broker.port, interval=3600, discovery_prefix=None)):
            eventually(lambda: "publishing to" in caplog.text, "the first round")
        eventually(lambda: "DISCONNECT from bms-bridge-battery" in broker.log, "the goodbye")
        with Witness(broker) as witness:
            witness.sees("offline")


@pytest.mark.usefixtures("quick_retries")
def test_a_restarted_broker_is_told_everything_again(tmp_path, caplog):
    caplog.set_level(logging.INFO)
    with Mosquitto(tmp_path) as broker, publishing(settings(broker.port)):
        eventually(lambda: caplog.messages, "the first connection")
        broker.stop()
        eventually(lambda: "connection refused" in caplog.text, "the loss")
        broker.start()
        with Witness(broker) as witness:
            witness.sees("online")
            assert witness.document("bms-bridge/battery/pack/a-99")["link"] == "waiting"
            assert sum(topic.endswith("_link/config") for topic in witness.latest()) == 100
        eventually(lambda: caplog.text.count("publishing to") == 2, "the recovery")


@pytest.mark.usefixtures("quick_retries")
def test_a_broker_that_stops_reading_gets_one_round_and_none_of_it_late(monkeypatch, caplog):
    monkeypatch.setattr(connection, "ANSWER_TIMEOUT", 0.5)
    rounds = []

    def counted():
        rounds.append(len(broker.clients))
        return snapshot()

    with (
        StuckBroker(logs_in=True) as broker,
        publishing(settings(broker.port, discovery_prefix=None), counted),
    ):
        eventually(lambda: len(broker.clients) > 1, "a new connection")
        assert len(rounds) <= len(broker.clients)
        assert "the broker does not answer" in caplog.text
        # An orderly close would now deliver the rest of the round.
        with pytest.raises(ConnectionResetError), broker.clients[0].makefile("rb") as stream:
            stream.read()


@pytest.mark.usefixtures("quick_retries")
def test_tls_checks_the_broker_and_shows_a_client_certificate(tmp_path, caplog):
    theirs, their_key = self_signed(tmp_path, "broker")
    ours, our_key = self_signed(tmp_path, "gateway")
    listener = (
        f"certfile {theirs}\nkeyfile {their_key}\ncafile {ours}\n"
        "require_certificate true\nuse_identity_as_username true"
    )
    with Mosquitto(tmp_path, listener) as broker, Witness(broker) as witness:
        good = settings(broker.port, True, ca_file=theirs, certificate_file=ours, key_file=our_key)
        for changes, remedy in [
            ({"ca_file": None}, "its certificate is not trusted"),
            ({"certificate_file": None}, "client certificate"),
            ({"broker": replace(good.broker, uses_tls=False)}, "needs `mqtts://`"),
        ]:
            caplog.clear()
            with publishing(replace(good, **changes)):
                eventually(lambda remedy=remedy: re.search(remedy, caplog.text), remedy)
        assert witness.messages() == []
        with publishing(good):
            witness.sees("online")
        witness.sees("offline")
