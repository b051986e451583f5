/** The framing of gdb's remote protocol. Packets are strings with one character for each byte. */

export const MAX_PACKET = 0x20000;

export type Arrival = { readonly packet: string } | "damaged" | "interrupt" | "again";

export class PacketReader {
  /** Undefined between packets. */
  private body: string | undefined;
  private digits: string | undefined;

  *read(text: string): Generator<Arrival> {
    for (const character of text) {
      if (character === "$") {
        this.body = "";
        this.digits = undefined;
      } else if (this.body === undefined) {
        if (character === "\x03") yield "interrupt";
        else if (character === "-") yield "again";
      } else if (this.digits !== undefined) {
        this.digits += character;
        if (this.digits.length === 2) yield this.finish(this.body, this.digits);
      } else if (character === "#") this.digits = "";
      else if (this.body.length <= MAX_PACKET) this.body += character;
    }
  }

  private finish(packet: string, digits: string): Arrival {
    this.body = undefined;
    return packet.length <= MAX_PACKET && digits.toLowerCase() === checksum(packet) ? { packet } : "damaged";
  }
}

export function frame(packet: string): string {
  return `$${packet}#${checksum(packet)}`;
}

function checksum(packet: string): string {
  let sum = 0;
  for (let index = 0; index < packet.length; index++) sum += packet.charCodeAt(index);
  return hexByte(sum & 0xff);
}

export function hexByte(byte: number): string {
  return byte.toString(16).padStart(2, "0");
}

const DIGITS = bytesOf("0123456789abcdef");

export function toHex(data: Uint8Array | string): string {
  const bytes = bytesOf(data);
  const digits = new Uint8Array(2 * bytes.length);
  for (let index = 0; index < bytes.length; index++) {
    digits[2 * index] = DIGITS[bytes[index] >> 4];
    digits[2 * index + 1] = DIGITS[bytes[index] & 15];
  }
  return new TextDecoder().decode(digits);
}

/** Run-length encoding, for the zeros that most of a core is. A count is a printable character, and "~" means 97 more. */
export function shortenRuns(digits: string): string {
  return digits.replaceAll("0".repeat(98), "0*~");
}

export function fromHex(digits: string): Uint8Array {
  if (digits.length % 2 || /[^\da-f]/i.test(digits)) throw new RangeError("not bytes in hexadecimal");
  return Uint8Array.from(digits.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));
}

export function textFromHex(digits: string): string {
  return new TextDecoder().decode(fromHex(digits));
}

/** Numbers separated by commas. There must be `count` of them. */
export function parseNumbers(text: string, count: number): number[] {
  const numbers = text.split(",").map((digits) => Number(`0x${digits}`));
  if (numbers.length !== count || !numbers.every(Number.isSafeInteger)) throw new RangeError("not numbers");
  return numbers;
}

export function bytesOf(data: Uint8Array | string): Uint8Array {
  return typeof data === "string" ? new TextEncoder().encode(data) : data;
}

/** As much of a range as fits in a packet however it is escaped. */
export function portion(bytes: Uint8Array, offset: number, length: number): Uint8Array {
  return bytes.subarray(offset, offset + Math.min(length, MAX_PACKET / 2 - 16));
}

export function toBinary(bytes: Uint8Array): string {
  const text = Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
  return text.replace(/[#$}*]/g, (special) => `}${String.fromCharCode(special.charCodeAt(0) ^ 0x20)}`);
}
