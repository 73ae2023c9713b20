import type { KeyValueStorage } from "../../../modules/bluetooth/security/index.js";
import { Call, type Message, STORAGE_PORT } from "../../../modules/bluetooth/security/remote/calls.js";
import { Status } from "../../../modules/status/index.js";
import { type Answer, serveCalls } from "../../bluetooth/serve.js";
import { FolderStorage, MemoryStorage } from "../../bluetooth/storage.js";
import { UserError } from "../../user-error.js";
import type { Attachment } from "../session.js";

/** The limits of KeyValueStorage, which the chip has. They also keep a key from naming another folder. */
const KEY = /^[a-z0-9-]{1,15}$/;
const MAX_VALUE_SIZE = 1024;

function answer(storage: KeyValueStorage, { code, first, second }: Message): Answer {
  const key = Buffer.from(first).toString();
  if (!KEY.test(key)) return Status.INTERNAL;
  if (code === Call.WRITE)
    return second.length > MAX_VALUE_SIZE ? Status.RESOURCE_EXHAUSTED : storage.write(key, second);
  if (code === Call.REMOVE) return storage.remove(key);
  const value = storage.read(key);
  return typeof value !== "number" && value.length > MAX_VALUE_SIZE ? Status.INTERNAL : value;
}

function open(folder: string | undefined): KeyValueStorage {
  try {
    return folder === undefined ? new MemoryStorage() : new FolderStorage(folder);
  } catch (error) {
    throw new UserError(`--storage needs a folder: ${(error as Error).message}`);
  }
}

export const attachment: Attachment = {
  addOptions(command) {
    command.option("--storage <dir>", "keep the device's Bluetooth address and bonds here, from run to run");
  },
  attach(session) {
    const storage = open(session.options.storage as string | undefined);
    session.offerPort(STORAGE_PORT, (port) => serveCalls(port, (call) => answer(storage, call)));
  },
};
