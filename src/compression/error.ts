/** A file cannot be unpacked. The message reads well after the file's name and a colon. */
export class CompressionError extends Error {
  override readonly name = "CompressionError";
}

/** Compressed data breaks the rules of its format. The message says how, and leaves the caller to name the format. */
export class CorruptData extends Error {
  override readonly name = "CorruptData";
}
