"""Bumble centrals that a test drives: one JSON call a line in, and one JSON answer a line out."""

import asyncio
import json
import sys

from bumble import att, hci
from bumble.controller import Controller
from bumble.core import AdvertisingData
from bumble.device import Device, DeviceConfiguration
from bumble.keys import MemoryKeyStore
from bumble.link import LocalLink
from bumble.pairing import PairingConfig, PairingDelegate
from bumble.transport import open_transport


class User(PairingDelegate):
    def __init__(self, central, capability, agrees, shown):
        super().__init__(PairingDelegate.IoCapability[capability])
        self.central, self.agrees, self.shown, self.number = central, agrees, shown, None

    async def compare_numbers(self, number, digits):
        self.number = number
        return self.agrees

    async def get_number(self):
        return await self.central.typed.get()

    async def generate_passkey(self):
        return self.shown


class Central:
    """Keeps its identity and its keys from one connection to the next, as a phone does."""

    def __init__(self, number):
        self.identity = hci.Address(f"F0:00:00:00:00:{number:02X}")
        self.irk = bytes([number] * 16)
        self.keystore = MemoryKeyStore()
        self.typed = asyncio.Queue()

    async def offer_controllers(self, *paths):
        """Bumble's own controllers, in range of each other, each on a unix socket."""
        link = LocalLink()
        for path in paths:
            transport = await open_transport(f"unix-server:{path}")
            Controller(path, host_source=transport.source, host_sink=transport.sink, link=link)

    async def connect(self, to, private=False):
        """`to` is a loopback port, or the path of a unix socket."""
        self.transport = await open_transport(f"tcp-client:127.0.0.1:{to}" if isinstance(to, int) else f"unix:{to}")
        config = DeviceConfiguration(address=self.identity, irk=self.irk, le_privacy_enabled=private)
        self.device = Device.from_config_with_hci(config, self.transport.source, self.transport.sink)
        self.device.keystore = self.keystore
        await self.device.power_on()
        heard = asyncio.Queue()
        self.device.on("advertisement", heard.put_nowait)
        await self.device.start_scanning()
        advertisement = await heard.get()
        await self.device.stop_scanning()
        self.connection = await self.device.connect(advertisement.address)
        self.client = self.connection.gatt_client
        self.values = asyncio.Queue()
        # As a client that remembers its subscriptions does, and so with nothing sent.
        for handle in range(1, 100):
            for subscribers in self.client.notification_subscribers, self.client.indication_subscribers:
                subscribers[handle] = {lambda value, handle=handle: self.values.put_nowait([handle, value.hex()])}
        return {
            "name": advertisement.data.get(AdvertisingData.COMPLETE_LOCAL_NAME),
            "address": str(advertisement.address),
            "ownAddress": str(self.connection.self_address),
        }

    async def close(self):
        await self.transport.close()

    async def mtu(self, mtu):
        return await self.client.request_mtu(mtu)

    async def table(self):
        lines = []
        for service in await self.client.discover_services():
            lines.append(f"{service.handle}-{service.end_group_handle} {service.uuid.to_hex_str('-')}")
            for included in await self.client.discover_included_services(service):
                lines.append(f"  includes {included.handle} {included.uuid.to_hex_str('-')}")
            for each in await service.discover_characteristics():
                lines.append(f"  {each.handle} {each.uuid.to_hex_str('-')} {each.properties}")
                for descriptor in await each.discover_descriptors():
                    lines.append(f"    {descriptor.handle} {descriptor.type.to_hex_str('-')}")
        return lines

    async def read(self, handle):
        return (await self.client.read_value(handle)).hex()

    async def write(self, handle, value, with_response=True):
        await self.client.write_value(handle, bytes.fromhex(value), with_response)

    async def request(self, pdu):
        return bytes(await self.client.send_request(att.ATT_PDU.from_bytes(bytes.fromhex(pdu)))).hex()

    async def command(self, pdu):
        self.connection.send_l2cap_pdu(att.ATT_CID, bytes.fromhex(pdu))

    async def next_value(self):
        return await self.values.get()

    async def pair(self, capability, sc=True, agrees=True, shown=0):
        user = User(self, capability, agrees, shown)
        self.device.pairing_config_factory = lambda _: PairingConfig(
            sc=sc, delegate=user, identity_address_type=PairingConfig.AddressType.RANDOM
        )
        await self.connection.pair()
        return user.number

    async def type(self, passkey):
        self.typed.put_nowait(passkey)

    async def encrypt(self):
        await self.connection.encrypt()

    async def spoil_key(self):
        for _, keys in await self.keystore.get_all():
            keys.ltk.value = bytes(16)

    async def ending(self):
        """Starts encryption, and gives the reason with which the link then ends."""
        ended = asyncio.Queue()
        self.connection.on("disconnection", ended.put_nowait)
        # Not awaited: Bumble's encrypt never returns if the link ends in the same read as the command's status.
        encrypting = asyncio.create_task(self.encrypt())
        reason = await ended.get()
        encrypting.cancel()
        return reason


async def answer(centrals, call):
    try:
        central = centrals.setdefault(call["central"], Central(call["central"]))
        outcome = {"result": await asyncio.wait_for(getattr(central, call["method"])(*call["args"]), 60)}
    except BaseException as error:
        outcome = {"error": f"{type(error).__name__}: {error}"}
    print(json.dumps({"id": call["id"], **outcome}), flush=True)


async def main():
    centrals, tasks = {}, []
    while line := await asyncio.to_thread(sys.stdin.readline):
        tasks.append(asyncio.create_task(answer(centrals, json.loads(line))))


asyncio.run(main())
