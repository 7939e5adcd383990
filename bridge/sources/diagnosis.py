"""What a failed exchange or an odd line most likely means, in words for its owner."""

from collections.abc import Collection, Mapping

from bridge.modbus.messages import LineEvent, Outcome, ReadRequest, Reply, Request
from bridge.modbus.tcp.backlog import BROADCAST
from bridge.ports.settings import PortSettings
from bridge.sources.plan import PackPlan

LINE_EVENTS: Mapping[LineEvent, str] = {
    LineEvent.ECHO: "the adapter echoes each request, which is harmless",
    LineEvent.NOISE: "there is noise between frames; check the termination, bias and ground",
    LineEvent.PIECES: "replies arrive in pieces, as is usual through USB or a network",
    LineEvent.LATE_REPLY: "a reply came after its time-out; if that recurs, raise `timeout`",
    LineEvent.OTHER_UNIT: "a reply came from another unit than was asked; check the addresses",
    LineEvent.OTHER_MASTER: (
        "another master is polling on this line; use the BMS's other socket, or change the "
        "address switches that make a pack the master"
    ),
    LineEvent.DISCONNECT: "the port or connection was lost, and is opened again",
}
# These say nothing about why a device does not answer.
HARMLESS = frozenset((LineEvent.ECHO, LineEvent.PIECES))


def diagnose(
    pack: PackPlan,
    port: PortSettings,
    request: Request,
    reply: Reply,
    seen: Collection[LineEvent] = (),
) -> str:
    clues = [LINE_EVENTS[event] for event in LineEvent if event in seen and event not in HARMLESS]
    return ". Also, ".join([_failure(pack, port, request, reply), *clues])


def broadcast_advice(pack: PackPlan, port: PortSettings) -> str | None:
    """For a pack that is silent where a converter would take its address for a broadcast."""
    endpoint = port.endpoint
    if endpoint is None or endpoint.is_rtu or pack.address != BROADCAST:
        return None
    return (
        "Modbus TCP converters send unit 0 as a broadcast and give no reply; put the converter "
        "into its transparent mode and use rtu-tcp://, or give the pack another address"
    )


def _failure(pack: PackPlan, port: PortSettings, request: Request, reply: Reply) -> str:
    who = f"the BMS at address {pack.address} on {port.path}"
    endpoint = port.endpoint
    if endpoint is None:
        speed = f"that it talks at {port.format}"
    else:
        other = "tcp" if endpoint.is_rtu else "rtu-tcp"
        speed = f"a converter's baud rate and mode (it may need {other}://)"
    if reply.outcome is Outcome.TIMEOUT and (advice := broadcast_advice(pack, port)):
        return f"no reply from {who}: {advice}"
    if reply.outcome is Outcome.TIMEOUT:
        return (
            f"no reply from {who}; check that it is awake, the cable (try swapping A and B), "
            f"its address switches and {speed}"
        )
    if reply.outcome is Outcome.GARBLED and (advice := broadcast_advice(pack, port)):
        # Some converters acknowledge a broadcast with the request itself.
        return f"no fitting reply from {who}: {advice}"
    if reply.outcome is Outcome.GARBLED:
        return (
            f"garbled replies from {who}; check {speed}, the cable and its termination, and "
            "that no other master or pack with this address is on the line"
        )
    if not reply.exception_code:
        return f"{who} does not show all the pages that it counts; check its boards"
    if isinstance(request, ReadRequest):
        return (
            f"{who} refuses to read {request.count} registers at {request.start:#06x} "
            f"({reply.exception}); check that `{pack.profile.name}` is its profile and that its "
            "port is set to Modbus"
        )
    return (
        f"{who} refuses the write to {request.address:#06x} ({reply.exception}); "
        "its firmware may not allow it"
    )
