import { GOROUTINE, readGoroutine } from "./goroutine.js";
import { muslErrnoAddress } from "./libc/musl.js";
import type { BlockLocation } from "./libc/threads.js";
import type { Memory } from "./memory.js";
import type { LoadedModule } from "./modules/loaded.js";
import type { Variable } from "./names/variables.js";
import { type BlockReport, hex, type ThreadReport, type VariableReport } from "./report.js";
import { describeSegments } from "./segments.js";
import type { TargetThread } from "./target.js";
import type { ThreadPointer } from "./thread-pointers.js";
import { readTyped, readUntyped, showBytes } from "./values/decode.js";
import type { ValueType } from "./values/type.js";

const NO_POINTER: BlockLocation = { unavailable: "the thread pointer is unknown" };
const MAX_UNNAMED_BLOCK_BYTES = 4096;

/** What to read from every thread. */
export interface Plan {
  readonly modules: readonly LoadedModule[];
  /** Modules whose whole block is reported, since nothing in it has a name. */
  readonly unnamed: ReadonlySet<LoadedModule>;
  readonly variables: readonly Variable[];
  readonly types: ReadonlyMap<Variable, ValueType>;
  /** Set if errno is wanted and no symbol has that name: it may then be musl's. */
  readonly muslErrno?: { readonly module: string; readonly type: ValueType };
  /** The program's name, if it is Go's, has no block, and its goroutine is wanted. */
  readonly goProgram?: string;
  readonly maxBytes: number;
}

type Identity = Pick<VariableReport, "module" | "symbol" | "size">;

export function readThread(memory: Memory, plan: Plan, thread: TargetThread, pointer: ThreadPointer): ThreadReport {
  const { address: threadPointer, source, explanation } = pointer;
  const locations = new Map<LoadedModule, BlockLocation>();
  const blocks: BlockReport[] = [];
  for (const module of plan.modules) {
    if (!module.storage) continue;
    const location = threadPointer === undefined ? NO_POINTER : plausible(module.storage.locate(threadPointer));
    locations.set(module, location);
    blocks.push(readBlock(memory, plan, module, location));
  }

  const variables: Record<string, VariableReport> = Object.create(null);
  for (const variable of plan.variables) {
    const { key, name, symbol, module, offset, size } = variable;
    const block = locations.get(module) ?? NO_POINTER;
    const location = "address" in block ? { address: block.address + offset } : block;
    const identity = { module: module.name, ...(symbol !== name && { symbol }), size };
    variables[key] = readVariable(memory, identity, location, plan.types.get(variable), plan.maxBytes);
  }
  const errnoAddress = muslErrnoAddress(pointer.structure);
  if (plan.muslErrno && errnoAddress) {
    const { module, type } = plan.muslErrno;
    variables.errno = readVariable(memory, { module, size: type.size }, { address: errnoAddress }, type, type.size);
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
  };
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

function readVariable(
  memory: Memory,
  identity: Identity,
  location: BlockLocation,
  type: ValueType | undefined,
  maxBytes: number,
): VariableReport {
  const { size } = identity;
  const known = {
    ...identity,
    address: "address" in location ? hex(location.address) : null,
    type: type?.name ?? null,
  };
  const contents = "address" in location ? memory.fields(location.address, Math.min(size, maxBytes)) : undefined;
  if (!contents) {
    const unavailable = "address" in location ? "its memory is missing" : location.unavailable;
    return { ...known, bytes: null, value: null, unavailable, display: `(${unavailable})` };
  }
  const bytes = contents.hex();
  if (size > maxBytes) return { ...known, bytes, truncated: true, value: null, display: showBytes(contents, size) };
  return { ...known, bytes, ...(type ? readTyped(contents, type) : readUntyped(contents)) };
}
