"""A Bumble host, its controller and a peer, around the proxy in fixtures/offload.ts.

Usage: scenario.py CONTROLLER_SOCKET HOST_SOCKET
"""

import asyncio
import logging
import struct
import sys

from bumble import core, gatt, hci, l2cap, rfcomm
from bumble.controller import Controller
from bumble.device import Device, Peer
from bumble.host import Host
from bumble.link import LocalLink
from bumble.transport import open_transport
from bumble.transport.common import AsyncPipeSink

OUR_PSM, HOST_PSM = 0x80, 0x81
NOTIFY, TAKE_RFCOMM = 0xFC01, 0xFC02
UUID = "7a1c000%d-5b1e-4d0a-9c55-2f0e6d3b8a41"
KIB, MIB = 1 << 10, 1 << 20


def pattern(length):
    return (bytes(range(251)) * (length // 251 + 1))[:length]


class Collector:
    """Gathers a stream, which must be `length` bytes of the pattern."""

    def __init__(self, name, length):
        self.name, self.length, self.data = name, length, bytearray()
        self.full = asyncio.Event()

    def __call__(self, data):
        self.data += data
        if len(self.data) >= self.length:
            self.full.set()

    async def check(self):
        await self.full.wait()
        assert self.data == pattern(self.length), f"{self.name} arrived damaged"
        print(f"{self.name} {self.length}", flush=True)


async def exchange(name, channel, length):
    """The peer's side of a stream that goes both ways."""
    channel.sink = collector = Collector(name, length)
    channel.write(pattern(length))
    await collector.check()
    await channel.drain()


async def tell_proxy(device, opcode, *fields):
    await device.host.send_command(hci.HCI_Command(struct.pack(f"<{len(fields)}H", *fields), op_code=opcode))


def echo(channel):
    channel.sink = channel.write


async def over_le(device, peer, sensor, setting):
    spec = l2cap.LeCreditBasedChannelSpec
    # The host only opens our channel. Any data that reaches it there has leaked.
    leaked = bytearray()
    device.create_l2cap_server(spec(OUR_PSM, 2000, 600, 12), lambda it: setattr(it, "sink", leaked.extend))
    device.create_l2cap_server(spec(HOST_PSM), echo)
    await device.start_advertising(advertising_interval_min=1)
    connection = await peer.connect(device.random_address)
    client = Peer(connection)
    await client.request_mtu(517)
    await client.discover_all()
    notifications = Collector("notify", 60000)
    await client.get_characteristics_by_uuid(sensor.uuid)[0].subscribe(notifications)

    async def use_the_hosts_gatt():
        remote = client.get_characteristics_by_uuid(setting.uuid)[0]
        for length in range(412, 512):
            await remote.write_value(pattern(length), with_response=True)
            assert await remote.read_value() == pattern(length)
        print("host gatt 100", flush=True)

    theirs = await connection.create_l2cap_channel(spec(HOST_PSM))
    ours = await connection.create_l2cap_channel(spec(OUR_PSM, 2048, 700, 16))
    await asyncio.gather(
        exchange("coc", ours, MIB),
        exchange("host coc", theirs, 256 * KIB),
        use_the_hosts_gatt(),
        tell_proxy(device, NOTIFY, next(iter(device.connections)), sensor.handle, notifications.length),
        notifications.check(),
    )
    await ours.disconnect()
    assert not leaked
    return connection


async def over_br_edr(device, peer):
    accepted = {}
    server = rfcomm.Server(device)
    for number in (1, 2, 3):
        server.listen(lambda dlc: accepted.setdefault(dlc.dlci >> 1, dlc), number)
    connection, _ = await asyncio.gather(
        peer.connect(device.public_address, transport=core.PhysicalTransport.BR_EDR),
        device.accept(peer.public_address),
    )
    multiplexer = await rfcomm.Client(connection).start()
    dlcs = {number: await multiplexer.open_dlc(number) for number in (1, 2, 3)}
    echo(accepted[3])

    async def hand_over(number, length):
        dlc = accepted[number]
        channel = dlc.multiplexer.l2cap_channel
        rx = (channel.source_cid, dlc.rx_max_frame_size, dlc.rx_credits)
        tx = (channel.destination_cid, dlc.mtu, dlc.tx_credits)
        await tell_proxy(device, TAKE_RFCOMM, channel.connection.handle, number, length // KIB, *rx, *tx)
        await exchange(f"rfcomm {number}", dlcs[number], length)

    await asyncio.gather(hand_over(1, MIB), hand_over(2, 64 * KIB), exchange("host rfcomm", dlcs[3], 256 * KIB))
    await dlcs[1].disconnect()
    return connection


async def main(controller_socket, host_socket):
    link = LocalLink()
    below = await open_transport(f"unix-server:{controller_socket}")
    above = await open_transport(f"unix-server:{host_socket}")
    ours = Controller("ours", below.source, below.sink, link, "F0:F1:F2:F3:F4:F5")
    theirs = Controller("theirs", link=link, public_address="E0:E1:E2:E3:E4:E5")
    for controller in (ours, theirs):
        controller.le_acl_data_packet_length, controller.total_num_le_acl_data_packets = 251, 12
        controller.acl_data_packet_length, controller.total_num_acl_data_packets = 339, 6
    print("listening", flush=True)
    # Bumble drops what it sends before it has accepted the simulator's connection.
    while not above.sink.transport:
        await asyncio.sleep(0.01)

    device = Device(address=hci.Address("F0:F1:F2:F3:F4:F5"), host=Host(above.source, above.sink))
    peer = Device(address=hci.Address("E0:E1:E2:E3:E4:E5"), host=Host(theirs, AsyncPipeSink(theirs)))
    can = gatt.Characteristic.Properties
    sensor = gatt.Characteristic(UUID % 1, can.NOTIFY, "READABLE", b"")
    setting = gatt.Characteristic(UUID % 2, can.READ | can.WRITE, "READABLE|WRITEABLE", b"")
    device.add_service(gatt.Service(UUID % 0, [sensor, setting]))
    for each in (device, peer):
        each.classic_enabled = True
        await each.power_on()
    queues = (device.host.le_acl_packet_queue, device.host.acl_packet_queue)
    print("host buffers", *(queue.max_in_flight for queue in queues), flush=True)

    connections = [await over_le(device, peer, sensor, setting), await over_br_edr(device, peer)]
    # Every packet of the host's was reported complete, and no more.
    while any(queue.pending > 0 for queue in queues):
        await asyncio.sleep(0.01)
    assert [queue.pending for queue in queues] == [0, 0]
    for connection in connections:
        await connection.disconnect()
    while device.connections:
        await asyncio.sleep(0.01)
    print("done", flush=True)
    await asyncio.to_thread(sys.stdin.readline)


# Bumble warns of frames that break the rules, and also of set-up commands that its own controller lacks.
logging.basicConfig(level=logging.WARNING)
logging.getLogger("bumble.controller").addFilter(lambda record: "Unsupported command" not in record.getMessage())
asyncio.run(asyncio.wait_for(main(*sys.argv[1:]), 400))
