"""A Bumble peripheral on the H4 controller at the given TCP port. It prints the first readings' numbers."""

import asyncio
import sys

from bumble import gatt, hci
from bumble.device import Device
from bumble.transport import open_transport

UUID = "7a1c000%d-5b1e-4d0a-9c55-2f0e6d3b8a41"
ATTRIBUTE = 0x2A
READINGS = 31


async def main(port):
    transport = await open_transport(f"tcp-client:127.0.0.1:{port}")
    device = Device.with_hci("Bumble", hci.Address("F0:F1:F2:F3:F4:F5"), transport.source, transport.sink)
    value = gatt.Characteristic(UUID % 1, gatt.Characteristic.Properties.READ, "READABLE", bytes(range(200)))
    device.add_service(gatt.Service(UUID % 0, [value]))

    sequence = []

    def on_notification(reading):
        sequence.append(int.from_bytes(reading[:2], "little"))
        if len(sequence) == READINGS:
            print(*sequence, "notified", sep="\n", flush=True)

    def on_connection(connection):
        connection.gatt_client.notification_subscribers[ATTRIBUTE] = {on_notification}

    device.on("connection", on_connection)
    await device.power_on()
    await device.start_advertising(auto_restart=True)
    print(f"value {value.handle}\nadvertising", flush=True)
    await transport.source.terminated


asyncio.run(main(*sys.argv[1:]))
