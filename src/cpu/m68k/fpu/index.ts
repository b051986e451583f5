/** The user instructions of the 68881, 68882 and 68040. The word after the opcode is a command or a predicate. */
import type { HostFunction } from "../../ir/host-function.js";
import { type I32, type Int, i32 } from "../../ir/values.js";
import { DATA, DATA_ALTERABLE, DATA_REGISTER, modeOf } from "../addressing.js";
import type { Decoder, Instruction } from "../decoder.js";
import { LONG, WORD } from "../sizes.js";
import { awaitExceptions, holds } from "./conditions.js";
import { DATA_FORMATS, type DataFormat } from "./formats.js";
import { constantLoader, WITH_SLOT } from "./host.js";
import { FPIAR, slotOf } from "./layout.js";
import { moveControl, moveData } from "./move-multiple.js";

export { readFpuControl, resetFpu, restoreFpuRegister, saveFpuRegister, writeFpuControl } from "./state.js";

type Command = (decoder: Decoder, command: number) => void;

/** The fields of a command word. `specifier` is a source register or a data format. */
function fieldsOf(command: number): { specifier: number; slot: number; opmode: number } {
  return { specifier: (command >> 10) & 7, slot: slotOf((command >> 7) & 7), opmode: command & 0x7f };
}

/** As a source it means the constant ROM; as a destination, packed decimal with its k-factor in a register. */
const LAST_FORMAT = 7;

/** An instruction that can raise exceptions, and so leaves its address in FPIAR. */
function numeric(describe: Command): Command {
  return (decoder, command) => {
    awaitExceptions(decoder.builder);
    describe(decoder, command);
    decoder.builder.storeState(FPIAR, i32(decoder.start));
  };
}

function compute(decoder: Decoder, computation: HostFunction | undefined, read: () => [Int, Int], slot: number): void {
  if (computation) decoder.builder.callHost(computation, ...read(), slot);
  else decoder.illegal();
}

function allows({ opcode }: Decoder, format: DataFormat, modes: number): boolean {
  return (modeOf(opcode) & modes & (format.size > LONG ? ~DATA_REGISTER : ~0)) !== 0;
}

const fromRegister = numeric((decoder, command) => {
  const { specifier, slot, opmode } = fieldsOf(command);
  compute(decoder, WITH_SLOT(opmode), () => [slotOf(specifier), 0], slot);
});

const fromOperand = numeric((decoder, command) => {
  const { specifier, slot, opmode } = fieldsOf(command);
  const format = DATA_FORMATS[specifier];
  if (specifier === LAST_FORMAT) decoder.builder.callHost(constantLoader(opmode), slot);
  else if (allows(decoder, format, DATA))
    compute(decoder, format.computations(opmode), () => format.read(decoder), slot);
  else decoder.illegal();
});

const toOperand = numeric((decoder, command) => {
  const { specifier, slot, opmode } = fieldsOf(command);
  const format = DATA_FORMATS[specifier];
  if (!allows(decoder, format, DATA_ALTERABLE)) decoder.illegal();
  else format.write(decoder, slot, specifier === LAST_FORMAT ? decoder.get(opmode >> 4) : opmode);
});

const reserved: Command = (decoder) => decoder.illegal();

/** By the top three bits of the command word. */
const COMMANDS = [fromRegister, reserved, fromOperand, toOperand, moveControl, moveControl, moveData, moveData];

export function general(decoder: Decoder): void {
  const command = decoder.fetchWord();
  COMMANDS[command >> 13](decoder, command);
}

/** FScc, FDBcc and FTRAPcc, which act as their integer namesakes do. */
export function conditional(act: (decoder: Decoder, holds: I32) => void): Instruction {
  return (decoder) => {
    const predicate = decoder.fetchWord() & 0x3f;
    if (predicate < 0x20) act(decoder, holds(decoder.builder, predicate));
    else decoder.illegal();
  };
}

export function branch(decoder: Decoder): void {
  const target = decoder.fetchRelative(decoder.opcode & 0x40 ? LONG : WORD);
  decoder.builder.branchIf(holds(decoder.builder, decoder.opcode), target);
}
