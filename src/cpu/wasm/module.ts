// Encodes, compiles and instantiates WebAssembly modules. Every module imports the address space's memory.

import { IS_SHARED, WASM_PAGES } from "../base/wasm-memory.js";
import { Code } from "./code.js";
import { I32_TYPE, I64_TYPE } from "./opcodes.js";

/**
 * The only function types. Engines compile a wrapper for each type that a module imports from JavaScript, which is
 * slow, so JavaScript provides only services, and regions import none.
 */
const FUNCTION_TYPES = {
  /** (pc, bytes of stack used) to an outcome: see codegen/outcome.ts. */
  region: { parameters: [I32_TYPE, I32_TYPE], result: I64_TYPE },
  service: { parameters: [I32_TYPE, I32_TYPE, I32_TYPE, I32_TYPE], result: I32_TYPE },
  host: { parameters: [I32_TYPE, I32_TYPE, I32_TYPE], result: I32_TYPE },
  region64: { parameters: [I64_TYPE, I32_TYPE], result: I64_TYPE },
};

/** The index of each function type, which is the same in every module. */
export const SIGNATURE = numbered(Object.keys(FUNCTION_TYPES) as (keyof typeof FUNCTION_TYPES)[]);

const TYPE_LIST = Object.values(FUNCTION_TYPES);
export const PARAMETER_COUNTS: readonly number[] = TYPE_LIST.map(({ parameters }) => parameters.length);

const FUNCTION_TYPE = 0x60;
const TYPES = [
  TYPE_LIST.length,
  ...TYPE_LIST.flatMap(({ parameters, result }) => [FUNCTION_TYPE, parameters.length, ...parameters, 1, result]),
];
const HEADER = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const SECTION = { custom: 0, type: 1, import: 2, function: 3, table: 4, export: 7, element: 9, code: 10 } as const;
const KIND = { function: 0, table: 1, memory: 2 } as const;
const LIMITS = { bounded: 1, shared: 3 } as const;
const FUNCREF = 0x70;
const FUNCTION_NAMES = 1;

export type Outcome = bigint;
export type RegionFunction = (pc: number, depth: number) => Outcome;
export type Service = (a: number, b: number, c: number, d: number) => number;

export interface FunctionDefinition {
  /** It is exported under this name. */
  readonly name: string;
  readonly signature: number;
  /** The types of the locals that follow the parameters. */
  readonly locals: readonly number[];
  readonly body: Code;
}

export interface ModuleDefinition {
  /** The signatures of the imported functions, which take the first function indices. */
  readonly imports: readonly number[];
  readonly functions: readonly FunctionDefinition[];
  /** The module's own table of functions, exported as "table". It can grow unless it starts filled with a function. */
  readonly table?: { readonly size: number; readonly filledWith?: number };
  /** Whether profilers are told the functions' names. */
  readonly isNamed?: boolean;
}

/** Gives each name its position, for the things that WebAssembly knows by index. */
export function numbered<Name extends string>(names: readonly Name[]): Readonly<Record<Name, number>> {
  return Object.fromEntries(names.map((name, index) => [name, index])) as Record<Name, number>;
}

export function assemble(definition: ModuleDefinition): WebAssembly.Module {
  return compile(encodeModule(definition));
}

export function compile(bytes: Uint8Array<ArrayBuffer>): WebAssembly.Module {
  return new WebAssembly.Module(forThisHost(bytes));
}

/** A module may have been encoded elsewhere, so the kind of memory that it imports is filled in here. */
export function forThisHost(bytes: Uint8Array<ArrayBuffer>): Uint8Array<ArrayBuffer> {
  // Past the types' section and the next one's id; then its length and count; then the memory's two names and its kind.
  let at = HEADER.length + 2 + TYPES.length + 1;
  for (let numbers = 0; numbers < 2; at++) if (bytes[at] < 0x80) numbers++;
  for (let names = 0; names < 2; names++) at += 1 + bytes[at];
  bytes[at + 1] = IS_SHARED ? LIMITS.shared : LIMITS.bounded;
  return bytes;
}

export function encodeModule({ imports, functions, table, isNamed }: ModuleDefinition): Uint8Array<ArrayBuffer> {
  const out = new Code().append(HEADER);
  const part = new Code();
  const endSection = (id: number): void => {
    out.byte(id).unsigned(part.length).append(part.bytes);
    part.length = 0;
  };
  const name = (text: string): Code => appendName(part, text);

  part.append(TYPES);
  endSection(SECTION.type);

  part.unsigned(imports.length + 1);
  name("m");
  name("memory").byte(KIND.memory).byte(LIMITS.bounded).unsigned(WASM_PAGES).unsigned(WASM_PAGES);
  imports.forEach((signature, index) => {
    name("f");
    name(String(index)).byte(KIND.function).byte(signature);
  });
  endSection(SECTION.import);

  part.unsigned(functions.length);
  for (const { signature } of functions) part.byte(signature);
  endSection(SECTION.function);

  if (table) {
    part.byte(1).byte(FUNCREF);
    if (table.filledWith === undefined) part.byte(0).unsigned(table.size);
    else part.byte(1).unsigned(table.size).unsigned(table.size);
    endSection(SECTION.table);
  }

  part.unsigned(functions.length + (table ? 1 : 0));
  functions.forEach((definition, index) => {
    name(definition.name)
      .byte(KIND.function)
      .unsigned(imports.length + index);
  });
  if (table) name("table").byte(KIND.table).byte(0);
  endSection(SECTION.export);

  if (table?.filledWith !== undefined) {
    part.byte(1).byte(0).i32(0).end().unsigned(table.size);
    for (let slot = 0; slot < table.size; slot++) part.unsigned(table.filledWith);
    endSection(SECTION.element);
  }

  part.unsigned(functions.length);
  const declarations = new Code();
  for (const { locals, body } of functions) {
    declarations.length = 0;
    declarations.unsigned(locals.length);
    for (const type of locals) declarations.byte(1).byte(type);
    part.unsigned(declarations.length + body.length + 1);
    part.append(declarations.bytes).append(body.bytes).end();
  }
  endSection(SECTION.code);

  if (isNamed) {
    const names = new Code().unsigned(functions.length);
    functions.forEach((definition, index) => {
      appendName(names.unsigned(imports.length + index), definition.name);
    });
    name("name").byte(FUNCTION_NAMES).unsigned(names.length).append(names.bytes);
    endSection(SECTION.custom);
  }

  return out.bytes;
}

function appendName(code: Code, text: string): Code {
  code.unsigned(text.length);
  for (let i = 0; i < text.length; i++) code.byte(text.charCodeAt(i));
  return code;
}

export function instantiate<Exports>(
  module: WebAssembly.Module,
  memory: WebAssembly.Memory,
  functions: readonly (Service | RegionFunction)[],
): Exports {
  const imports = { m: { memory }, f: functions as unknown as WebAssembly.ModuleImports };
  return new WebAssembly.Instance(module, imports).exports as Exports;
}
