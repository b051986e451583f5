import type { HostFunction } from "../front-end.js";
import { compile } from "../wasm/module.js";
import type { Shelf } from "./shelf.js";
import type { TranslationCache } from "./translation-cache.js";
import type { Unit } from "./unit.js";

/** All programs in this host process can use the same. */
const SHORTCUTS = new Map<HostFunction, Unit>();

/** Where one CPU gets its modules from, and leaves those that it makes. */
export class Library {
  /** Of the program that the CPU runs. */
  shelf: Shelf | undefined;

  constructor(private readonly cache: TranslationCache | undefined) {}

  moduleOf(unit: Unit): WebAssembly.Module {
    unit.idleSaves = 0;
    unit.module ??= this.cache ? this.cache.compileUnit(unit, this.shelf) : compile(unit.wasm);
    return unit.module;
  }

  hasShortcut(host: HostFunction): boolean {
    return SHORTCUTS.has(host) || this.shelf?.shortcutFor(host) !== undefined;
  }

  /** The function must have one. */
  shortcutFor(host: HostFunction): WebAssembly.Module {
    const shelved = this.shelf?.shortcutFor(host);
    const unit = shelved ?? SHORTCUTS.get(host) ?? createShortcut(host);
    SHORTCUTS.set(host, unit);
    if (!shelved) this.shelf?.add(unit);
    return this.moduleOf(unit);
  }
}

function createShortcut(host: HostFunction): Unit {
  const { shortcut } = host;
  const wasm = (shortcut as NonNullable<typeof shortcut>)();
  return {
    mode: 0,
    wasm,
    guestCode: new Uint8Array(),
    hosts: [host],
    callees: [],
    regions: [],
    superseded: [],
    idleSaves: 0,
  };
}
