"""What a failed exchange most likely means, in words for the person at the battery."""

from bridge.mapping.bms_profile import Block
from bridge.modbus.rtu import Outcome, Reply
from bridge.modbus.serial_port import SerialSettings
from bridge.sources.plan import PackPlan


def diagnose(pack: PackPlan, serial: SerialSettings, block: Block, reply: Reply) -> str:
    who = f"the BMS at address {pack.address} on {serial.path}"
    if reply.outcome is Outcome.TIMEOUT:
        return (
            f"no reply from {who}; check that it is awake, the cable (try swapping A and B), "
            f"its address switches and that it talks at {serial.format}"
        )
    if reply.outcome is Outcome.REFUSED:
        return (
            f"{who} refuses to read {block.count} registers at {block.start:#06x} "
            f"(Modbus exception {reply.exception_code}); check that `{pack.profile.name}` is its "
            "profile and that its port is set to Modbus"
        )
    return (
        f"garbled replies from {who}; check that it talks at {serial.format}, the cable and its "
        "termination, and that no other master or pack with this address is on the line"
    )
