import { Cpu } from "../../../../src/cpu/cpu.js";
import {
  readFpuControl,
  restoreFpuRegister,
  saveFpuRegister,
  writeFpuControl,
} from "../../../../src/cpu/m68k/fpu/state.js";
import { m68k } from "../../../../src/cpu/m68k/index.js";
import { A0, createContext, D0 } from "../../../../src/cpu/m68k/state.js";
import { FlatMemory } from "../../../../src/cpu/memory/flat.js";
import { EXECUTE, READ, WRITE } from "../../../../src/cpu/memory/guest-memory.js";

const CODE = 0x10000;
const DATA = 0x80000;
const TRAP_0 = "4e40";

/** Spreads 80 bits over the 96 that they take in memory, and back. */
export const padded = (bits: bigint) => ((bits >> 64n) << 80n) | BigInt.asUintN(64, bits);
export const unpadded = (bits: bigint) => ((bits >> 80n) << 64n) | BigInt.asUintN(64, bits);

const toBytes = (bits: bigint) => Buffer.from(bits.toString(16).padStart(24, "0"), "hex");
const toBits = (bytes: Uint8Array) => BigInt(`0x${Buffer.from(bytes).toString("hex")}`);

/**
 * The function returned runs machine code given in hexadecimal. Registers are 80 bits, `memory` is 96 bits, and `a0` is
 * an offset from `memory`.
 */
export function createMachine(tier: "interpret" | "compile") {
  const guest = new FlatMemory(false);
  guest.protect(CODE, 0x60000, READ | WRITE | EXECUTE);
  guest.protect(DATA, 0x1000, READ | WRITE);
  const cpu = new Cpu(m68k, guest, { tier });
  const addresses = new Map<string, number>();

  return (code: string, { fp0 = 0n, fp1 = 0n, fpcr = 0, fpsr = 0, d0 = 0, a0 = 0, memory = 0n } = {}) => {
    if (!addresses.has(code)) {
      addresses.set(code, CODE + 0x100 * addresses.size);
      guest.write(addresses.get(code), Buffer.from(code.replaceAll(" ", "") + TRAP_0, "hex"));
    }
    const context = createContext(undefined);
    context.pc = addresses.get(code);
    context.words[D0] = d0;
    context.words[A0] = DATA + a0;
    for (const [register, bits] of [fp0, fp1].entries())
      restoreFpuRegister(context.data, register, toBytes(padded(bits)));
    writeFpuControl(context.data, [fpcr, fpsr, 0]);
    guest.write(DATA, toBytes(memory));

    const { kind, code: vector } = cpu.run(context, 1000);
    const register = (number: number) => unpadded(toBits(saveFpuRegister(context.data, number)));
    const control = readFpuControl(context.data);
    return {
      trap: kind === "syscall" ? undefined : `${kind} ${vector} at +${context.pc - addresses.get(code)}`,
      fp0: register(0),
      fp1: register(1),
      fp7: register(7),
      fpcr: control[0],
      fpsr: control[1],
      fpiar: control[2] && control[2] - addresses.get(code),
      d0: context.words[D0] >>> 0,
      a0: context.words[A0] - DATA,
      memory: toBits(guest.range(DATA, 12, READ)),
    };
  };
}
