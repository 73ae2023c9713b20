// Windows PowerShell saves redirected output as UTF-16, in which no token would be found.

const SAMPLE_SIZE = 128;
/** Without a byte-order mark, fewer characters than this could be noise on a serial line. */
const MIN_UNMARKED_LENGTH = 8;
/** A byte-order mark, FE FF or FF FE, and one character. */
const MIN_MARKED_SIZE = 4;
const LEAST_MARK_BYTE = 0xfe;

/** Noise may start with a byte-order mark too, so most of what follows has to be ASCII text. */
function startsAs(encoding: string, bytes: Uint8Array): boolean {
  const sample = new TextDecoder(encoding, { ignoreBOM: true }).decode(bytes.subarray(0, SAMPLE_SIZE), {
    stream: true,
  });
  const ascii = sample.match(/[\t-~]/g)?.length ?? 0;
  if (sample.startsWith("\ufeff")) return ascii > sample.length / 4;
  return ascii >= MIN_UNMARKED_LENGTH && ascii > sample.length * 0.9;
}

function encodingOf(start: Uint8Array): string | undefined {
  return ["utf-16le", "utf-16be"].find((name) => startsAs(name, start));
}

/** Converts a file to UTF-8 if it is UTF-16. Any other is returned as it is. */
export function fileAsUtf8(bytes: Uint8Array): Uint8Array {
  const encoding = encodingOf(bytes);
  return encoding ? new TextEncoder().encode(new TextDecoder(encoding).decode(bytes)) : bytes;
}

/** The same for a stream, by its first chunk. A program may write the byte-order mark on its own. */
export async function* asUtf8(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const encoder = new TextEncoder();
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let start: Uint8Array | undefined = new Uint8Array(0);
  for await (let chunk of chunks) {
    if (start) {
      if (start.length) chunk = Uint8Array.from([...start, ...chunk]);
      start =
        chunk.length < MIN_MARKED_SIZE && chunk[0] >= LEAST_MARK_BYTE ? Uint8Array.from(chunk) : undefined;
      if (start) continue;
      const encoding = encodingOf(chunk);
      if (encoding) decoder = new TextDecoder(encoding);
    }
    yield decoder ? encoder.encode(decoder.decode(chunk, { stream: true })) : chunk;
  }
  if (start?.length) yield start;
  if (decoder) yield encoder.encode(decoder.decode());
}
