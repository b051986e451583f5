/** Instructions that save and restore the state. Those for the environment are hot: libm's `floor` uses both. */
import { joinAddress } from "../../base/address.js";
import { type Routine, stateFunction } from "../../codegen/fast-path.js";
import { loadParts } from "../../float80/fast/parts.js";
import { SPECIAL_EXPONENT } from "../../float80/formats.js";
import { SLOT_SIZE } from "../../float80/slot.js";
import { hostFunction } from "../../ir/host-function.js";
import { I32, i32, select } from "../../ir/values.js";
import { READ, WRITE } from "../../memory/guest-memory.js";
import { halves } from "../word.js";
import { setControlWord, statusWord } from "./control.js";
import { type Form, noteOperand, type X87Instruction } from "./forms.js";
import {
  CONTROL,
  EXCEPTIONS,
  LAST_ADDRESS,
  LAST_ADDRESS_HIGH,
  LAST_OPCODE,
  LAST_OPERAND,
  OPCODE_BITS,
  REGISTERS,
  RESERVED_HALF,
  STATUS,
  STATUS_KEPT,
  TAG,
  TOP,
  TOP_SHIFT,
  VALID,
} from "./layout.js";
import { ENVIRONMENT_FIELDS, type FieldSize, fsaveSize, resetX87, restoreFsave, saveFsave, tagWord } from "./state.js";

function fieldSizeOf({ operandSize16 }: X87Instruction): FieldSize {
  return operandSize16 ? 2 : 4;
}

function fastTagOf(routine: Routine, physical: number): { tag: I32 } {
  return routine.branch(
    routine.load(I32, VALID).and(1 << physical),
    () => {
      const { exponent, significand } = loadParts(routine, REGISTERS + physical * SLOT_SIZE);
      const normal = exponent
        .sub(1)
        .ltU(SPECIAL_EXPONENT - 1)
        .and(significand.ltS(0n));
      return { tag: select(normal, TAG.valid, select(exponent.eqz().and(significand.eqz()), TAG.zero, TAG.special)) };
    },
    () => ({ tag: i32(TAG.empty) }),
  );
}

/** Gathers a field from each physical register. */
function gather(width: number, fieldOf: (physical: number) => I32): I32 {
  return Array.from({ length: 8 }, (_, physical) => fieldOf(physical).shl(width * physical)).reduce((all, one) =>
    all.or(one),
  );
}

const computeTags = stateFunction("x87.computeTags", tagWord, (routine) =>
  gather(2, (physical) => fastTagOf(routine, physical).tag),
);

export const fnstenv: Form = (builder, instruction) => {
  const size = fieldSizeOf(instruction);
  const address = instruction.address(ENVIRONMENT_FIELDS * size, true);
  builder.probeWrite(address, ENVIRONMENT_FIELDS * size);
  const control = builder.loadState(I32, CONTROL);
  const fields = [
    ...[control, statusWord(builder), builder.callHost(computeTags)].map((word) => word.or(RESERVED_HALF)),
    builder.loadState(I32, LAST_ADDRESS),
    builder.loadState(I32, LAST_OPCODE).shl(16),
    builder.loadState(I32, LAST_OPERAND),
    i32(RESERVED_HALF),
  ];
  for (const [index, field] of fields.entries())
    builder[size === 2 ? "store16" : "store32"](address.add(index * size), field);
  setControlWord(builder, control.or(EXCEPTIONS));
};

export const fldenv: Form = (builder, instruction) => {
  const size = fieldSizeOf(instruction);
  const address = instruction.address(ENVIRONMENT_FIELDS * size, false);
  const [control, status, tags, lastAddress, opcode, operand] = Array.from({ length: ENVIRONMENT_FIELDS }, (_, index) =>
    builder[size === 2 ? "load16" : "load32"](address.add(index * size)),
  );
  setControlWord(builder, control);
  builder.storeState(STATUS, status.and(STATUS_KEPT));
  builder.storeState(TOP, status.shrU(TOP_SHIFT).and(7));
  builder.storeState(
    VALID,
    gather(1, (physical) =>
      tags
        .shrU(2 * physical)
        .and(3)
        .ne(TAG.empty),
    ),
  );
  builder.storeState(LAST_ADDRESS, lastAddress);
  builder.storeState(LAST_OPCODE, opcode.shrU(16).and(OPCODE_BITS));
  if (builder.is64Bit) builder.storeState(LAST_ADDRESS_HIGH, i32(0));
  noteOperand(builder, operand);
};

function withWholeImage(
  name: string,
  right: number,
  transfer: (state: DataView, image: Uint8Array, size: FieldSize) => void,
): Form {
  const run = hostFunction(`x87.${name}`, ({ memory, context }, lower, upper, size) => {
    transfer(
      context.data,
      memory.range(joinAddress(lower, upper), fsaveSize(size as FieldSize), right),
      size as FieldSize,
    );
    return 0;
  });
  return (builder, instruction) => {
    const size = fieldSizeOf(instruction);
    builder.callHost(run, ...halves(instruction.address(fsaveSize(size), right === WRITE)), size);
  };
}

export const frstor = withWholeImage("frstor", READ, restoreFsave);

export const fnsave = withWholeImage("fnsave", WRITE, (state, image, size) => {
  image.set(saveFsave(state, size));
  resetX87(state);
});
