/** Bytes that can be read at any offset, so that a large file never has to be in memory. They never change. */
export interface ByteSource {
  readonly size: number;
  /** Returns `length` bytes from `offset`, or fewer where the source ends. The caller must not change them. */
  read(offset: number, length: number): Uint8Array;
}

export function toByteSource(input: ByteSource | Uint8Array): ByteSource {
  if (!(input instanceof Uint8Array)) return input;
  return { size: input.length, read: (offset: number, length: number) => input.subarray(offset, offset + length) };
}
