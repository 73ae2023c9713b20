// The entries that Pigweed's C, C++ and Rust macros leave in an ELF file (System V ABI, chapter 4).
import { UserError } from "../user-error.js";
import type { TokenEntry } from "./database.js";

export const ELF_MAGIC = "\x7fELF";
const CLASS_OFFSET = 4;
const CLASS_64 = 2;
const DATA_OFFSET = 5;
const DATA_LITTLE_ENDIAN = 1;
/** Says that the real index of the names' section is in section 0. */
const SHN_XINDEX = 0xffff;

/** Offsets in the file header (e_) and in a section header (sh_). */
const LAYOUT_32 = {
  e_shoff: 0x20,
  e_shnum: 0x30,
  e_shstrndx: 0x32,
  sh_offset: 16,
  sh_size: 20,
  sh_link: 24,
  size: 40,
};
const LAYOUT_64 = {
  e_shoff: 0x28,
  e_shnum: 0x3c,
  e_shstrndx: 0x3e,
  sh_offset: 24,
  sh_size: 32,
  sh_link: 40,
  size: 64,
};

const SECTION_NAME = /\.pw_tokenizer\.entries(\.[_\d]+)?$/;
const MAX_NAME_SIZE = 256;

// An entry is four words, then the domain and the text. Both sizes count a zero byte at the end.
const ENTRY_MAGIC = 0xbaa98dee;
const TOKEN_OFFSET = 4;
const DOMAIN_SIZE_OFFSET = 8;
const TEXT_SIZE_OFFSET = 12;
const ENTRY_HEADER_SIZE = 16;

const utf8 = new TextDecoder("utf-8", { ignoreBOM: true });

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

function slice(bytes: Uint8Array, start: number, size: number): Uint8Array {
  if (start + size > bytes.length) throw new UserError("the ELF file is damaged or cut short");
  return bytes.subarray(start, start + size);
}

function entrySections(bytes: Uint8Array, isLittle: boolean): Uint8Array[] {
  const is64 = bytes[CLASS_OFFSET] === CLASS_64;
  const layout = is64 ? LAYOUT_64 : LAYOUT_32;
  const field = (at: number, size: number): DataView => viewOf(slice(bytes, at, size));
  const half = (at: number): number => field(at, 2).getUint16(0, isLittle);
  const word = (at: number): number => field(at, 4).getUint32(0, isLittle);
  const address = (at: number): number => (is64 ? Number(field(at, 8).getBigUint64(0, isLittle)) : word(at));

  const table = address(layout.e_shoff);
  if (!table) return [];
  const header = (index: number): number => table + index * layout.size;
  const contents = (index: number): Uint8Array =>
    slice(bytes, address(header(index) + layout.sh_offset), address(header(index) + layout.sh_size));
  const count = half(layout.e_shnum) || address(table + layout.sh_size);
  const namesIndex = half(layout.e_shstrndx);
  const names = contents(namesIndex === SHN_XINDEX ? word(table + layout.sh_link) : namesIndex);

  const sections: Uint8Array[] = [];
  let total = 0;
  for (let index = 0; index < count; index++) {
    const start = word(header(index));
    const [name] = utf8.decode(names.subarray(start, start + MAX_NAME_SIZE)).split("\0", 1);
    if (!SECTION_NAME.test(name)) continue;
    sections.push(contents(index));
    total += contents(index).length;
    if (total > bytes.length) throw new UserError("the ELF file is damaged: its sections overlap");
  }
  return sections;
}

export function* parseElfSection(section: Uint8Array, isLittle: boolean = true): Generator<TokenEntry> {
  const view = viewOf(section);
  for (let at = 0; at < section.length;) {
    // In an object file the compiler may align the entries.
    if (section[at] === 0) {
      at++;
      continue;
    }
    const word = (offset: number): number => view.getUint32(at + offset, isLittle);
    const damaged = (): UserError => new UserError(`the entry at byte ${at} of the token section is damaged`);
    if (at + ENTRY_HEADER_SIZE > section.length || word(0) !== ENTRY_MAGIC) throw damaged();
    const domainStart = at + ENTRY_HEADER_SIZE;
    const textStart = domainStart + word(DOMAIN_SIZE_OFFSET);
    const end = textStart + word(TEXT_SIZE_OFFSET);
    const text = (start: number, next: number): string => {
      if (next === start || section[next - 1] !== 0) throw damaged();
      return utf8.decode(section.subarray(start, next - 1));
    };
    yield {
      token: word(TOKEN_OFFSET),
      domain: text(domainStart, textStart),
      text: text(textStart, end),
      removed: undefined,
    };
    at = end;
  }
}

export function* parseElf(bytes: Uint8Array): Generator<TokenEntry> {
  const isLittle = bytes[DATA_OFFSET] === DATA_LITTLE_ENDIAN;
  const sections = entrySections(bytes, isLittle);
  if (!sections.length)
    throw new UserError("the ELF file has no .pw_tokenizer.entries section; use one that is not stripped");
  for (const section of sections) yield* parseElfSection(section, isLittle);
}
