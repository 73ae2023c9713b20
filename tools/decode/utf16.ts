// Windows PowerShell saves redirected output as UTF-16, in which no token would be found.

const SAMPLE_SIZE = 128;
/** Without a byte-order mark, fewer characters than this could be noise on a serial line. */
const MIN_UNMARKED_LENGTH = 8;

/** Noise may start with a byte-order mark too, so most of what follows has to be ASCII text. */
function startsAs(encoding: string, bytes: Uint8Array): boolean {
  const sample = new TextDecoder(encoding, { ignoreBOM: true }).decode(bytes.subarray(0, SAMPLE_SIZE), {
    stream: true,
  });
  const ascii = sample.match(/[\t-~]/g)?.length ?? 0;
  if (sample.startsWith("\ufeff")) return ascii > sample.length / 4;
  return ascii >= MIN_UNMARKED_LENGTH && ascii > sample.length * 0.9;
}

/** Converts a stream to UTF-8 if its first chunk is UTF-16. Any other passes through untouched. */
export async function* asUtf8(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const encoder = new TextEncoder();
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let isFirst = true;
  for await (const chunk of chunks) {
    const encoding = isFirst && ["utf-16le", "utf-16be"].find((name) => startsAs(name, chunk));
    isFirst = false;
    if (encoding) decoder = new TextDecoder(encoding);
    yield decoder ? encoder.encode(decoder.decode(chunk, { stream: true })) : chunk;
  }
  if (decoder) yield encoder.encode(decoder.decode());
}
