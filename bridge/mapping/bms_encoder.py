"""From values and alarms to the registers that a BMS would answer with."""

from collections.abc import Collection

from bridge.battery.alarms import Alarm
from bridge.battery.values import QUANTITIES, Values
from bridge.mapping.bms_profile import Block, BmsProfile
from bridge.mapping.scaling import Rounding, safe_rounding


def encode_block(block: Block, values: Values, alarms: Collection[Alarm]) -> bytes:
    data = bytearray(2 * block.count)
    for field in block.fields:
        if field.serve:
            field.codec.encode(field.serve.evaluate(values), safe_rounding(field.serve.names), data)
        elif field.name in QUANTITIES:
            field.codec.encode(values.get(field.name), safe_rounding([field.name]), data)
    codecs = {field.name: field.codec for field in block.fields}
    for rule in block.alarms:
        if rule.flag and rule.alarm in alarms:
            word, bit = rule.flag
            codecs[word].encode(1 << bit, Rounding.NEAREST, data)
    return bytes(data)


def read_registers(
    profile: BmsProfile,
    values: Values,
    alarms: Collection[Alarm],
    function: int,
    addresses: range,
) -> bytes | None:
    """The data for a read request, or None if it reaches an address that no block defines."""
    registers: dict[int, bytes] = {}
    for block in profile.blocks.values():
        overlaps = block.start < addresses.stop and addresses.start < block.start + block.count
        if block.function == function and overlaps:
            data = encode_block(block, values, alarms)
            for index in range(block.count):
                registers[block.start + index] = data[2 * index : 2 * index + 2]
    if any(address not in registers for address in addresses):
        return None
    return b"".join(registers[address] for address in addresses)
