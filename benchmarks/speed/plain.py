"""The loop that one would write in an afternoon, for Tian Power packs and a Pylontech inverter.

It is run as a file, so that it loads nothing of the harness: plain.py DBC CAN PACKS PORT...
"""

import sys
import threading
import time

import can
import cantools
from pymodbus.client import ModbusSerialClient
from pymodbus.exceptions import ModbusException

POLL_INTERVAL = 0.25


def signed(word: int) -> int:
    return word - 0x10000 if word & 0x8000 else word


def signals_of(packs: list[list[int]]) -> dict[str, float]:
    count = len(packs)
    is_tripped = any(pack[6] for pack in packs)
    return {
        "charge_voltage_limit_v": min(pack[20] for pack in packs) / 100,
        "charge_current_limit_a": 0 if is_tripped else count * min(it[12] for it in packs) / 100,
        "discharge_current_limit_a": count * min(pack[15] for pack in packs) / 100,
        "discharge_voltage_limit_v": 46.4,
        "soc_pct": sum(pack[8] for pack in packs) / count / 10,
        "soh_pct": sum(pack[9] for pack in packs) / count / 10,
        "voltage_v": sum(pack[0] for pack in packs) / count / 100,
        "current_a": sum(signed(pack[1]) for pack in packs) / 100,
        "temperature_c": sum(signed(pack[3]) for pack in packs) / count / 10,
        "protection_temperature_high": is_tripped,
        "module_count": count,
        "charge_enable": not is_tripped,
        "discharge_enable": True,
    }


def main(dbc: str, channel: str, packs_per_port: str, *ports: str) -> None:
    messages = [it for it in cantools.database.load_file(dbc).messages if "Battery" in it.senders]
    bus = can.Bus(
        interface="slcan", channel=channel, bitrate=500_000, sleep_after_open=0, ignore_config=True
    )
    packs: dict[tuple[str, int], list[int]] = {}
    lock = threading.Lock()

    def send() -> None:
        values = signals_of(list(packs.values()))
        for message in messages:
            data = message.encode({it.name: values.get(it.name, 0) for it in message.signals})
            bus.send(can.Message(arbitration_id=message.frame_id, data=data, is_extended_id=False))

    def poll(port: str) -> None:
        client = ModbusSerialClient(port, baudrate=9600, timeout=0.3, retries=0)
        while True:
            began = time.monotonic()
            for unit in range(int(packs_per_port)):
                try:
                    reply = client.read_input_registers(0x1000, count=23, device_id=unit)
                except ModbusException:
                    continue
                with lock:
                    packs[port, unit] = reply.registers
                    send()
            time.sleep(max(0.0, began + POLL_INTERVAL - time.monotonic()))

    for port in ports[1:]:
        threading.Thread(target=poll, args=(port,), daemon=True).start()
    poll(ports[0])


if __name__ == "__main__":
    main(*sys.argv[1:])
