/**
 * Bytes in both directions, with back-pressure. No call blocks or throws, and no callback runs from
 * inside `read` or `write`.
 */
export interface ByteStream {
  /**
   * Copies as much of `bytes[start..end)` as there is room for, and returns the count. After a short
   * count, `onWritable` says when to go on.
   */
  write(bytes: Uint8Array, start?: number, end?: number): number;
  /** Moves waiting bytes into `buffer`, and returns the count: 0 when there are none. */
  read(buffer: Uint8Array): number;
  /** Bytes have arrived. It need not be called again until `read` has returned less than was asked. */
  onReadable?: () => void;
  onWritable?: () => void;
  close(): void;
}
