// The scripted central, with what it lacks for these scenarios: commands, pairing and encryption.
import assert from "node:assert/strict";
import { EventCode, HciError, LeEventCode, Opcode } from "../../../modules/bluetooth/hci/codes.js";
import * as hci from "../../../modules/bluetooth/hci/packet.js";
import { Cid } from "../../../modules/bluetooth/l2cap/frame.js";
import { Recombined, Recombiner } from "../../../modules/bluetooth/l2cap/recombiner.js";
import { ADDRESS_SIZE } from "../../../modules/bluetooth/security/address.js";
import { AuthReq, IDENTITY_KEY, IoCapability, SmpCode } from "../../../modules/bluetooth/security/smp.js";
import {
  COORDINATE_SIZE,
  KEY_SIZE,
  f4,
  f5,
  f6,
  swapPoint,
} from "../../../modules/bluetooth/security/toolbox.js";
import { readUint16 } from "../../../modules/bytes/integers.js";
import { CENTRAL_MTU, CentralLink } from "../../../tools/bluetooth/central/link.js";
import { visit } from "../../../tools/bluetooth/central/visit.js";
import { nodeCrypto as crypto } from "../../../tools/bluetooth/crypto.js";
import { Inbox } from "./inbox.js";

const PASSKEY_BITS = 20;
const PUBLIC_ADDRESS = 0;
/** In an LE Connection Complete event. */
const CONNECTION_HANDLE = 5;
const PEER_ADDRESS = 8;

/** A transport that also keeps, for a script, each event and each PDU that it receives. */
export class Tap {
  onReadable;
  #transport;
  #seen = new Inbox();
  #recombiner = new Recombiner(CENTRAL_MTU);

  constructor(transport) {
    this.#transport = transport;
    transport.onReadable = () => this.onReadable();
  }

  send(packet) {
    return this.#transport.send(packet);
  }

  receive() {
    const packet = this.#transport.receive();
    if (packet?.[0] === hci.PacketType.EVENT) this.#seen.push({ event: Uint8Array.from(packet) });
    else if (packet && this.#recombiner.push(packet) === Recombined.COMPLETE)
      this.#seen.push({ cid: this.#recombiner.cid, pdu: this.#recombiner.payload.slice() });
    return packet;
  }

  async event(code, accept = () => true) {
    return (await this.#seen.take(({ event }) => event?.[hci.EVENT_CODE] === code && accept(event))).event;
  }

  /** The parameters of the next PDU that begins with `code`. */
  async pdu(channel, code) {
    return (await this.#seen.take(({ cid, pdu }) => cid === channel && pdu[0] === code)).pdu.subarray(1);
  }
}

export class Central {
  handle;
  #peerAddress;

  constructor(transport) {
    this.tap = new Tap(transport);
    this.link = new CentralLink(this.tap);
  }

  /** Gives the return parameters of a command that must succeed. */
  async command(opcode, parameters = []) {
    this.tap.send(hci.commandPacket(opcode, parameters));
    const isAnswer = (event) => readUint16(event, hci.COMPLETE_OPCODE) === opcode;
    const answer = await this.tap.event(EventCode.COMMAND_COMPLETE, isAnswer);
    assert.equal(answer[hci.COMPLETE_STATUS], 0);
    return answer.subarray(hci.COMPLETE_STATUS + 1);
  }

  /** Connects, discovers everything, reads every value and subscribes to all that notifies. */
  async visit() {
    await visit(this.link, () => {});
    const isConnection = (event) => event[hci.EVENT_PARAMETERS] === LeEventCode.CONNECTION_COMPLETE;
    const event = await this.tap.event(EventCode.LE_META, isConnection);
    this.handle = readUint16(event, CONNECTION_HANDLE);
    this.#peerAddress = event.subarray(PEER_ADDRESS, PEER_ADDRESS + ADDRESS_SIZE);
  }

  /** LE Secure Connections with bonding (Core Vol 3, Part H, 2.3.5.6): by passkey if given one to wait for. */
  async pair(readPasskey) {
    const own = Uint8Array.of(PUBLIC_ADDRESS, ...(await this.command(Opcode.READ_BD_ADDR)));
    const io = readPasskey ? IoCapability.KEYBOARD_ONLY : IoCapability.NO_INPUT_NO_OUTPUT;
    const wishes = AuthReq.BONDING | AuthReq.SECURE_CONNECTIONS | (readPasskey ? AuthReq.MITM : 0);
    const request = Uint8Array.of(io, 0, wishes, KEY_SIZE, IDENTITY_KEY, 0);
    this.#tell(SmpCode.PAIRING_REQUEST, request);
    await this.tap.pdu(Cid.SMP, SmpCode.PAIRING_RESPONSE);
    const { privateKey, publicKey } = crypto.generateP256KeyPair();
    const theirKey = await this.#exchange(SmpCode.PUBLIC_KEY, swapPoint(publicKey));
    const [ax, bx] = [swapPoint(publicKey), theirKey].map((key) => key.subarray(0, COORDINATE_SIZE));

    const passkey = (await readPasskey?.()) ?? 0;
    let na, nb;
    for (let bit = 0; bit < (readPasskey ? PASSKEY_BITS : 1); bit++) {
      na = crypto.randomBytes(KEY_SIZE);
      if (readPasskey)
        this.#tell(SmpCode.PAIRING_CONFIRM, f4(crypto, ax, bx, na, 0x80 | ((passkey >> bit) & 1)));
      await this.tap.pdu(Cid.SMP, SmpCode.PAIRING_CONFIRM);
      nb = await this.#exchange(SmpCode.PAIRING_RANDOM, na);
    }
    const secret = crypto.ecdhP256(privateKey, swapPoint(theirKey)).reverse();
    const { macKey, ltk } = f5(crypto, secret, na, nb, own, this.#peerAddress);
    const r = new Uint8Array(KEY_SIZE);
    r.set([passkey, passkey >> 8, passkey >> 16]);
    const check = f6(crypto, macKey, na, nb, r, request.subarray(0, 3), own, this.#peerAddress);
    await this.#exchange(SmpCode.DHKEY_CHECK, check);

    const noKeyName = new Uint8Array(10);
    this.tap.send(
      hci.commandPacket(Opcode.LE_ENABLE_ENCRYPTION, [...hci.uint16(this.handle), ...noKeyName, ...ltk]),
    );
    assert.equal((await this.tap.event(EventCode.ENCRYPTION_CHANGE))[hci.EVENT_PARAMETERS], 0);
    this.#tell(SmpCode.IDENTITY_INFORMATION, crypto.randomBytes(KEY_SIZE));
    this.#tell(SmpCode.IDENTITY_ADDRESS, own);
  }

  async disconnect() {
    this.tap.send(
      hci.commandPacket(Opcode.DISCONNECT, [...hci.uint16(this.handle), HciError.REMOTE_USER_TERMINATED]),
    );
    await this.tap.event(EventCode.DISCONNECTION_COMPLETE);
  }

  #tell(code, parameters) {
    const header = [1 + parameters.length, Cid.SMP].flatMap(hci.uint16);
    this.tap.send(hci.aclPacket(this.handle, [...header, code, ...parameters]));
  }

  #exchange(code, parameters) {
    this.#tell(code, parameters);
    return this.tap.pdu(Cid.SMP, code);
  }
}
