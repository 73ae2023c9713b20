"""Bumble's side of the Bluetooth rows: the work of device/bluetooth.ts, reported the same way."""

import asyncio
import json
import struct
import time

from bumble import gatt, hci
from bumble.bridge import HCI_Bridge
from bumble.controller import Controller
from bumble.device import Device, Peer
from bumble.host import Host
from bumble.link import LocalLink
from bumble.transport.common import AsyncPipeSink

STEPS = 2048
BATCH = 8


class End:
    """A source that only keeps its sink, and a sink that only counts."""

    packets = 0

    def set_packet_sink(self, sink):
        self.sink = sink

    def on_packet(self, _):
        self.packets += 1


def report(name, start, sent):
    elapsed = time.thread_time_ns() - start
    assert sent == STEPS, sent
    print(json.dumps([name, elapsed / STEPS]))


def bridge(size):
    host, controller = End(), End()
    HCI_Bridge(host, host, controller, controller)
    packet = struct.pack("<BHHHHB", 2, 0x2001, size, size - 4, 4, 0x1B) + bytes(size - 5)
    start = time.thread_time_ns()
    for _ in range(STEPS // 2):
        host.sink.on_packet(packet)
        controller.sink.on_packet(packet)
    report(f"pass {size}", start, host.packets + controller.packets)


async def notify():
    link = LocalLink()
    devices = []
    for address in ("F0:00:00:00:00:01", "F0:00:00:00:00:02"):
        controller = Controller(address, link=link)
        devices.append(Device(address=hci.Address(address), host=Host(controller, AsyncPipeSink(controller))))
    central, server = devices
    value = gatt.Characteristic("2A19", gatt.Characteristic.Properties.NOTIFY, gatt.Characteristic.READABLE, bytes(20))
    server.add_service(gatt.Service("180F", [value]))
    for device in devices:
        await device.power_on()
    await server.start_advertising(advertising_interval_min=20, advertising_interval_max=20)
    peer = Peer(await central.connect(server.random_address))
    await peer.discover_services()
    await peer.discover_characteristics()
    await peer.get_characteristics_by_uuid(value.uuid)[0].subscribe()
    await asyncio.sleep(0.05)

    # From here only the server's host runs, as on our side.
    (connection,) = server.connections.values()
    server.host.hci_sink = sink = End()
    done = struct.pack("<BBBBHH", 4, 0x13, 5, 1, connection.handle, BATCH)
    payload = bytes(20)
    start = time.thread_time_ns()
    for step in range(1, STEPS + 1):
        await server.notify_subscriber(connection, value, payload)
        if step % BATCH == 0:
            server.host.on_packet(done)
    report("notification", start, sink.packets)


bridge(27)
bridge(1021)
asyncio.run(notify())
