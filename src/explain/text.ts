/** Text as any editor or shell may have saved it. Whatever is worth explaining is ASCII, so zero bytes mean UTF-16. */
export function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0))
    return new TextDecoder("utf-16le").decode(bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0))
    return new TextDecoder("utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

/** Undoes what terminals, web pages and word processors do to text. Letters come out in lower case. */
export function tidy(text: string): string {
  return (
    text
      .normalize("NFKC")
      // biome-ignore lint/suspicious/noControlCharactersInRegex: colour codes, and DOS's end-of-file mark
      .replace(/\x1b\[[0-9;]*[mK]|[\x00\x1a\p{Cf}]/gu, "")
      .replace(/\r\n?|[\u0085\u2028\u2029]/g, "\n")
      .replace(/[\u2010-\u2015\u2212]/g, "-")
      .replace(/^```.*$/gm, "")
      // JSON's 1e3 and 4096.0 must be made plain while the quotes still show that they are not hexadecimal.
      .replace(/(?<="\s*:\s*)-?\d+(\.\d+(e[+-]?\d+)?|e[+-]?\d+)(?=\s*[,}])/gi, (number) => String(Number(number)))
      .replace(/["'`\u2018\u2019\u201c\u201d]/g, "")
      .replace(/[^\S\n]/g, " ")
      .toLowerCase()
      .replace(/\b0[x\u00d7] */g, "0x")
  );
}
