"""`run` names what is missing once, keeps trying, and carries on when it appears."""

import socket

from tests.support.wire import FakeBms, SlcanTap, eventually, limits_of


def test_failure_13_a_serial_adapter_appears_vanishes_and_returns(run, tap, tmp_path):
    link = tmp_path / "by-id"
    with run(link, more="failsafe: {stale_after: 1 s}\n") as gateway:
        gateway.logged("by-id does not exist; plug in the adapter")
        for _ in range(2):
            with FakeBms() as bms:
                link.symlink_to(bms.path)
                tap.next_limits(80, 100)
                link.unlink()
            tap.next_limits(0, 0)
        assert gateway.log.count("went away") == 2
        assert gateway.stop() == 0


def test_a_can_adapter_that_is_absent_appears_vanishes_and_returns(run, bms, tmp_path):
    link = tmp_path / "slcan"
    with run(can=link) as gateway:
        eventually(lambda: len(bms.polls()) > 6, "time for several attempts")
        assert gateway.log.count("ERROR") == 1
        assert "(slcan) does not exist; plug in the adapter" in gateway.log
        for limit in (80, 30):
            with SlcanTap() as tap:
                link.symlink_to(tap.path)
                tap.next_limits(limit, 100)
                sent = [limits_of(data).charge for data in tap.all_of(0x351)]
                assert max(sent) == limit, "no frame from before"
                link.unlink()
            bms.packs[1] = {0x100C: 3000}
            eventually(
                lambda: not gateway.metrics()['target_up{target="pylontech-lv"}'], "the loss"
            )
        assert gateway.stop() == 0


def test_a_metrics_address_in_use_does_not_stop_control(run, tap):
    taken = socket.create_server(("127.0.0.1", 0))
    with taken, run(listen=f"127.0.0.1:{taken.getsockname()[1]}") as gateway:
        tap.next_limits(80, 100)
        gateway.logged("address already in use; stop the program .* `monitor.listen`")
        taken.close()
        assert gateway.metrics()["bank_soc_ratio"] == 0.583
        assert gateway.log.count("ERROR") == 1


def test_clients_that_never_speak_hold_up_neither_frames_nor_the_stop(run, tap):
    with run() as gateway:
        port = int(gateway.logged(r"127\.0\.0\.1:(\d+)")[1])
        clients = [socket.create_connection(("127.0.0.1", port)) for _ in range(20)]
        tap.next_limits(80, 100)
        assert gateway.metrics()["bank_current_amperes"] == -12.5
        assert gateway.stop() == 0
    for client in clients:
        client.close()


def test_a_wrong_cell_count_is_named_and_nothing_is_sent(run, bms, tap):
    bms.packs[1] = {0x1000: 4920}
    with run() as gateway:
        gateway.logged("49.2 V does not fit 16 cells .* check `pack.cells`")
        eventually(lambda: len(bms.polls()) > 4, "more polls")
        assert gateway.log.count("WARNING tianpower-1") == 1
    assert tap.frames == []
