export function isAllZero(bytes: Uint8Array): boolean {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const wholeWords = bytes.length & ~3;
  for (let at = 0; at < wholeWords; at += 4) if (view.getInt32(at) !== 0) return false;
  return bytes.subarray(wholeWords).every((byte) => byte === 0);
}
