import socket

import pytest

from bridge.runtime.listening import ListenAddress, client_host


@pytest.mark.skipif(not socket.has_dualstack_ipv6(), reason="this machine has no IPv6")
def test_an_ipv6_listener_takes_ipv4_clients_under_their_own_address():
    # The mapped loopback address needs what `::` does, and is open to no other machine.
    with (
        ListenAddress("::ffff:127.0.0.1", 0).listen() as listener,
        socket.create_connection(("127.0.0.1", listener.getsockname()[1])),
    ):
        connection, (host, *_) = listener.accept()
        connection.close()
    assert (host, client_host(host)) == ("::ffff:127.0.0.1", "127.0.0.1")


@pytest.mark.parametrize(
    ("one", "other", "overlaps"),
    [("::", "127.0.0.1", True), ("0.0.0.0", "::", True), ("0.0.0.0", "::1", False)],
)
def test_the_ipv6_wildcard_takes_the_port_in_both_families(one, other, overlaps):
    assert ListenAddress(one, 502).overlaps(ListenAddress(other, 502)) == overlaps
