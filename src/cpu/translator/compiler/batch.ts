import type { HostFunction } from "../front-end.js";
import { type FunctionDefinition, type ModuleDefinition, SIGNATURE } from "../wasm/module.js";

/** The function index of the runtime's `dispatch`. */
export const DISPATCH = 0;

/** Regions that go into one module, because a module costs as much as compiling a few hundred instructions. */
export class Batch {
  readonly functions: FunctionDefinition[] = [];
  /** Imported after `dispatch`. */
  readonly hosts: HostFunction[] = [];
  /** By guest address, the slot of the module's table through which it is called. */
  readonly slots = new Map<number, number>();

  get module(): ModuleDefinition {
    return {
      imports: [SIGNATURE.region, ...this.hosts.map(() => SIGNATURE.host)],
      functions: this.functions,
      table: this.slots.size > 0 ? { size: this.slots.size, grows: false } : undefined,
    };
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
}
