const STRIDE = 32;

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function isAllZero(bytes: Uint8Array): boolean {
  return isZeroBetween(viewOf(bytes), 0, bytes.length);
}

/** Every byte of a large core passes through here, so the loop is unrolled. */
export function isZeroBetween(view: DataView, start: number, end: number): boolean {
  let at = start;
  for (; at + STRIDE <= end; at += STRIDE) {
    if (orOfFourWords(view, at) | orOfFourWords(view, at + 16)) return false;
  }
  for (; at < end; at++) if (view.getUint8(at) !== 0) return false;
  return true;
}

function orOfFourWords(view: DataView, at: number): number {
  return (
    view.getInt32(at, true) | view.getInt32(at + 4, true) | view.getInt32(at + 8, true) | view.getInt32(at + 12, true)
  );
}
