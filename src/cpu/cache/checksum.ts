/** 64 bits that tell damaged bytes from whole ones. It is no defence against someone who wants a collision. */
export function checksum(bytes: Uint8Array): string {
  const aligned = bytes.byteOffset % 4 === 0 ? bytes : new Uint8Array(bytes);
  const words = new Int32Array(aligned.buffer, aligned.byteOffset, aligned.length >> 2);
  let first = bytes.length;
  let second = 0;
  for (let at = 4 * words.length; at < bytes.length; at++) second = (second << 8) | bytes[at];
  for (let at = 0; at < words.length; at++) {
    first = Math.imul(first ^ words[at], 0x9e3779b1);
    first ^= first >>> 15;
    second = (Math.imul(second, 0x85ebca6b) + first) | 0;
  }
  return [first, second].map((half) => (half >>> 0).toString(16).padStart(8, "0")).join("");
}
