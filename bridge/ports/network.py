"""Opens a TCP connection, and says what to do when that fails."""

import os
import socket
from functools import partial

from bridge.errors import DeviceError
from bridge.ports.settings import Endpoint
from bridge.runtime.blocking import BlockingCalls
from bridge.runtime.unsent import discard_on_close

CONNECT_TIMEOUT = 2.0


async def connect(endpoint: Endpoint) -> socket.socket:
    # A name server that hangs must hold up neither the other ports nor the exit.
    calls = BlockingCalls(f"connect-{endpoint}")
    address = endpoint.host, endpoint.port
    try:
        connection = await calls.run(partial(socket.create_connection, address, CONNECT_TIMEOUT))
    except (OSError, UnicodeError) as error:
        raise DeviceError(f"cannot connect to {endpoint}: {_remedy(error)}") from None
    finally:
        calls.close()
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    # A write that was held up must not arrive after those of the next connection.
    discard_on_close(connection)
    return connection


def _remedy(error: OSError | UnicodeError) -> str:
    if isinstance(error, socket.gaierror | UnicodeError):
        return "the host name is unknown; correct it, or give the IP address"
    if isinstance(error, ConnectionRefusedError):
        return "connection refused; check the port number, and that no other client holds it"
    cause = os.strerror(error.errno).lower() if error.errno else "no answer"
    return f"{cause}; check the address, the network and that the device is on"
