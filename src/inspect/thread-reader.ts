import { muslErrnoAddress } from "../process/libc/musl.js";
import type { BlockLocation } from "../process/libc/threads.js";
import type { Memory } from "../process/memory.js";
import { type AddressContext, withOffset } from "../process/modules/address-space.js";
import type { LoadedModule } from "../process/modules/loaded.js";
import type { TargetThread } from "../process/target.js";
import type { ThreadPointer } from "../process/threads/pointers.js";
import { hex } from "../text/hex.js";
import { GOROUTINE, readGoroutine } from "./goroutine.js";
import type { Plan } from "./plan.js";
import type { BlockReport, SpecificReport, ThreadReport, VariableReport } from "./report/report.js";
import { describeSegments } from "./segments.js";
import { guessTarget } from "./values/untyped.js";
import { readVariable } from "./variable-reader.js";

const NO_POINTER: BlockLocation = { unavailable: "the thread pointer is unknown" };
const MAX_UNNAMED_BLOCK_BYTES = 4096;

export function readThread(
  space: AddressContext,
  plan: Plan,
  thread: TargetThread,
  pointer: ThreadPointer,
  specifics: readonly SpecificReport[] = [],
): ThreadReport {
  const { memory } = space;
  const { address: threadPointer, source, explanation } = pointer;
  const locations = new Map<LoadedModule, BlockLocation>();
  const blocks: BlockReport[] = [];
  for (const module of plan.modules) {
    if (!module.storage) continue;
    const location = threadPointer === undefined ? NO_POINTER : plausible(module.storage.locate(threadPointer));
    locations.set(module, location);
    blocks.push(readBlock(memory, plan, module, location));
  }

  const addresses = withOwnVariables(space, plan, locations);
  const context = { addresses, budget: plan.budget, maxBytes: plan.maxBytes };
  const variables: Record<string, VariableReport> = Object.create(null);
  for (const planned of plan.variables) {
    const { module, offset } = planned.variable;
    const block = locations.get(module) ?? NO_POINTER;
    variables[planned.key] = readVariable(
      planned,
      "address" in block ? { address: block.address + offset } : block,
      context,
    );
  }
  const errnoAddress = muslErrnoAddress(pointer.structure);
  if (plan.muslErrno && errnoAddress) {
    const { module, type } = plan.muslErrno;
    const planned = { identity: { module, size: type.size }, type, initialBytes: "00".repeat(type.size) };
    variables.errno = readVariable(planned, { address: errnoAddress }, context);
  }
  if (plan.goProgram) variables[GOROUTINE] = readGoroutine(memory, plan.goProgram, thread, threadPointer);
  for (const variable of Object.values(variables)) {
    if (variable.address && threadPointer !== undefined) variable.offset = Number(variable.address) - threadPointer;
  }

  return {
    tid: thread.tid,
    ...(thread.name && { name: thread.name }),
    threadPointer: threadPointer === undefined ? null : hex(threadPointer),
    source,
    explanation,
    ...describeSegments(thread),
    blocks,
    variables,
    ...(specifics.length > 0 && { specifics: specifics.map((specific) => withDisplay(specific, addresses)) }),
  };
}

/** A pointer may lead to another of the thread's variables. */
function withOwnVariables(
  space: AddressContext,
  { all }: Plan,
  blocks: Map<LoadedModule, BlockLocation>,
): AddressContext {
  function nameOf(address: number, isPointer: boolean): string | undefined {
    for (const [module, block] of blocks) {
      const at = "address" in block ? address - block.address : -1;
      if (at < 0 || at >= (module.storage?.size ?? 0)) continue;
      const variable = all.find((it) => it.module === module && at >= it.offset && at < it.offset + it.size);
      return variable && withOffset(variable.readable, at - variable.offset);
    }
    return space.nameOf(address, isPointer);
  }
  return { memory: space.memory, nameOf };
}

function withDisplay(specific: SpecificReport, addresses: AddressContext): SpecificReport {
  const { value, destructor, unconfirmed } = specific;
  const notes = [
    destructor && `destructor ${addresses.nameOf(Number(destructor), true) ?? destructor}`,
    unconfirmed && "unless the key was deleted",
  ].filter(Boolean);
  const display = value + guessTarget(Number(value), addresses).arrow + (notes.length ? ` (${notes.join("; ")})` : "");
  return { ...specific, display };
}

function plausible(location: BlockLocation): BlockLocation {
  const impossible = "address" in location && !(location.address >= 0 && Number.isSafeInteger(location.address));
  return impossible ? { unavailable: "the thread pointer leads outside the address space" } : location;
}

function readBlock(memory: Memory, plan: Plan, module: LoadedModule, location: BlockLocation): BlockReport {
  const size = module.storage?.size ?? 0;
  if (!("address" in location)) return { module: module.name, address: null, size, ...location };
  const length = Math.min(size, plan.maxBytes, MAX_UNNAMED_BLOCK_BYTES);
  const bytes = plan.unnamed.has(module) ? memory.fields(location.address, length)?.hex() : undefined;
  return { module: module.name, address: hex(location.address), size, ...(bytes && { bytes }) };
}
