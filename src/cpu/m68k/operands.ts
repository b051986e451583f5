import type { I32 } from "../ir/values.js";
import { ADDRESS_REGISTER, DATA_REGISTER, effectiveAddress, IMMEDIATE, modeOf } from "./addressing.js";
import type { Decoder, RegisterName } from "./decoder.js";
import { maskOf, type Size, signed } from "./sizes.js";

/** A place that holds an integer. Only the low `size` bytes of what is read or written mean anything. */
export interface Operand {
  read(): I32;
  write(value: I32): void;
}

export class RegisterOperand implements Operand {
  constructor(
    private readonly decoder: Decoder,
    private readonly size: Size,
    private readonly register: RegisterName,
  ) {}

  read(): I32 {
    return this.decoder.get(this.register);
  }

  write(value: I32): void {
    const mask = maskOf(this.size);
    this.decoder.set(this.register, ~mask ? this.read().and(~mask).or(value.and(mask)) : value);
  }
}

export class MemoryOperand implements Operand {
  constructor(
    private readonly decoder: Decoder,
    private readonly size: Size,
    private readonly address: I32,
  ) {}

  read(): I32 {
    return this.decoder.load(this.address, this.size);
  }

  write(value: I32): void {
    this.decoder.store(this.address, this.size, value);
  }
}

/** The register or memory that an effective-address field names. As with `effectiveAddress`, call it once. */
export function operand(decoder: Decoder, size: Size, field: number = decoder.opcode): Operand {
  const mode = modeOf(field);
  if (!(mode & (DATA_REGISTER | ADDRESS_REGISTER)))
    return new MemoryOperand(decoder, size, effectiveAddress(decoder, field, size));
  const lower = mode === DATA_REGISTER ? decoder.lowerData : decoder.lowerAddress;
  return new RegisterOperand(decoder, size, field === decoder.opcode ? lower : field & 15);
}

/** The value of an operand that is only read, which may be immediate. */
export function source(decoder: Decoder, size: Size, field: number = decoder.opcode): I32 {
  return modeOf(field) === IMMEDIATE ? decoder.fetchSigned(size) : operand(decoder, size, field).read();
}

export function signedSource(decoder: Decoder, size: Size): I32 {
  return signed(source(decoder, size), size);
}
