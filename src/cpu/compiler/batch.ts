import { pageOf } from "../base/address.js";
import type { CodeUnit, RegionPlan } from "../cache/code-unit.js";
import type { Addressing } from "../ir/addressing.js";
import type { HostFunction } from "../ir/host-function.js";
import { EXECUTE, type GuestMemory } from "../memory/guest-memory.js";
import { Code } from "../wasm/code.js";
import { encodeModule, type FunctionDefinition, SIGNATURE } from "../wasm/module.js";

/** The function index of the runtime's `dispatch`. */
export const DISPATCH = 0;

const MAX_GAP = 256;

/** Regions that go into one module, because a module costs as much as compiling a few hundred instructions. */
export class Batch {
  private readonly functions: FunctionDefinition[] = [];
  private readonly regions: RegionPlan[] = [];
  private readonly guestCode = new Code();
  /** Imported after `dispatch`. */
  private readonly hosts: HostFunction[] = [];
  /** By guest address, the slot of the module's table through which it is called. */
  private readonly slots = new Map<number, number>();

  constructor(
    private readonly memory: GuestMemory,
    readonly addressing: Addressing,
    /** Whether a 64-bit CPU's checks use the direct tables. */
    readonly isDirect: boolean,
  ) {}

  /** `fetched` lists the start and end addresses of the guest code that the function was made from. */
  add(definition: Omit<FunctionDefinition, "name">, entries: readonly number[], fetched: readonly number[]): void {
    const ranges = joined(fetched, (address) => !this.memory.isDirty(address));
    this.functions.push({ ...definition, name: String(this.functions.length) });
    this.regions.push({ entries, ranges, codeAt: this.guestCode.length });
    for (let i = 0; i < ranges.length; i += 2) {
      this.guestCode.append(this.memory.range(ranges[i], ranges[i + 1] - ranges[i], EXECUTE));
    }
  }

  indexOf(host: HostFunction): number {
    if (!this.hosts.includes(host)) this.hosts.push(host);
    return DISPATCH + 1 + this.hosts.indexOf(host);
  }

  slotFor(address: number): number {
    const slot = this.slots.get(address) ?? this.slots.size;
    this.slots.set(address, slot);
    return slot;
  }

  toUnit(mode: number): CodeUnit {
    const { functions, hosts, regions, slots } = this;
    const wasm = encodeModule({
      imports: [this.addressing.region, ...hosts.map(() => SIGNATURE.host)],
      functions,
      table: slots.size > 0 ? { size: slots.size, filledWith: DISPATCH } : undefined,
    }).slice();
    const guestCode = this.guestCode.bytes.slice();
    return { mode, wasm, guestCode, hosts, callees: [...slots.keys()], regions, superseded: [], idleSaves: 0 };
  }
}

/** Sorts ranges and merges those that touch or are near, since each range makes linking slower. */
function joined(ranges: readonly number[], isUnwritten: (address: number) => boolean): number[] {
  const starts = Float64Array.from({ length: ranges.length / 2 }, (_, index) => ranges[2 * index]).sort();
  const ends = Float64Array.from({ length: ranges.length / 2 }, (_, index) => ranges[2 * index + 1]).sort();
  const result: number[] = [];
  for (let i = 0; i < starts.length; i++) {
    const gap = i > 0 ? starts[i] - ends[i - 1] : Number.POSITIVE_INFINITY;
    const isNear = gap <= MAX_GAP && pageOf(starts[i]) === pageOf(ends[i - 1]) && isUnwritten(starts[i]);
    if (gap <= 0 || isNear) result[result.length - 1] = ends[i];
    else result.push(starts[i], ends[i]);
  }
  return result;
}
