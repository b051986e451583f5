// What to read from every thread.

import type { ValueType } from "../debuginfo/types/type.js";
import { Fields } from "../elf/index.js";
import { InspectError } from "../files/error.js";
import type { AddressSpace } from "../process/modules/address-space.js";
import { isCLibrary } from "../process/modules/images.js";
import type { LoadedModule } from "../process/modules/loaded.js";
import { GOROUTINE, isGoWithoutTls } from "./goroutine.js";
import { ReadBudget } from "./values/limits.js";
import type { PlannedVariable } from "./variable-reader.js";
import type { Variable } from "./variables/list.js";
import { type Request, type Selection, selectPath } from "./variables/requests.js";
import { errnoType, VariableTypes } from "./variables/types.js";

/** A report holds at most this many variables and blocks over all threads, and about this many of their bytes. */
const MAX_ENTRIES = 1_000_000;
const MAX_BYTES = 16 * 2 ** 20;
const MIN_BYTES_EACH = 16;

export interface Plan {
  readonly modules: readonly LoadedModule[];
  /** Modules whose whole block is reported, since nothing in it has a name. */
  readonly unnamed: ReadonlySet<LoadedModule>;
  /** Every variable, whether it was asked for or not, since a pointer may lead to any of them. */
  readonly all: readonly Variable[];
  readonly variables: readonly (Selection & PlannedVariable)[];
  readonly types: VariableTypes;
  /** Set if errno is wanted and no symbol has that name: it may then be musl's. */
  readonly muslErrno?: { readonly module: string; readonly type: ValueType };
  /** The program's name, if it is a Go program with no TLS block and its goroutine is wanted. */
  readonly goProgram?: string;
  readonly maxBytes: number;
  readonly budget: ReadBudget;
}

export function planReading(
  space: AddressSpace,
  modules: readonly LoadedModule[],
  all: readonly Variable[],
  requests: readonly Request[],
  warnings: string[],
): Plan {
  const { abi, memory, threads } = space.target;
  const everything = requests.length === 0;
  const isAsked = (name: string): boolean => everything || requests.some(({ text }) => text === name);
  const askedWhole = new Set(requests.flatMap(({ variables, path }) => (path ? [] : variables)));
  const whole = all.filter((variable) => everything || askedWhole.has(variable));
  const roots = requests.flatMap(({ variables, path }) => (path ? variables : []));
  const entries = threads.length * (whole.length + roots.length + modules.length);
  if (entries > MAX_ENTRIES) {
    throw new InspectError(
      `${entries} variables and blocks are more than the limit of ${MAX_ENTRIES}: choose with --var`,
    );
  }

  const errno = errnoType(abi.architecture);
  const types = new VariableTypes([...whole, ...roots], errno, space.finder);
  const paths = requests.flatMap((request) => (request.path ? selectPath(request, request.path, types) : []));
  const sizes = [...whole, ...paths.map(({ route }) => route.type)].map(({ size }) => size);
  const wholeBytes = threads.length * sizes.reduce((sum, size) => sum + size, 0);
  const maxBytes = wholeBytes <= MAX_BYTES ? MAX_BYTES : Math.max(MIN_BYTES_EACH, Math.floor(MAX_BYTES / entries));
  if (wholeBytes > MAX_BYTES) warnings.push(`variables are cut to ${maxBytes} bytes each: choose fewer with --var`);

  const variables = whole.map((variable, index) => {
    const { key, module, offset, size } = variable;
    const initial = size <= maxBytes ? space.initialBytes(module, offset, size) : undefined;
    return {
      key,
      variable,
      identity: identityOf(variable, whole[index - 1]),
      type: types.of(variable),
      initialBytes: initial && new Fields(initial, abi).hex(),
      hasUntypedValue: isCLibrary(module.name),
    };
  });
  const parts = paths.map((selection) => {
    const { type } = selection.route;
    return { ...selection, type, identity: { module: selection.variable.module.name, size: type.size } };
  });
  const named = new Set(all.map(({ module }) => module));
  const lacksErrno = isAsked("errno") && !all.some(({ key }) => key === "errno");
  return {
    modules,
    unnamed: new Set(modules.filter((module) => everything && !named.has(module))),
    all,
    variables: [...variables, ...parts],
    types,
    muslErrno: lacksErrno ? { module: "musl", type: errno } : undefined,
    goProgram: isAsked(GOROUTINE) && isGoWithoutTls(memory, modules[0]) ? modules[0].name : undefined,
    maxBytes,
    budget: new ReadBudget(!everything),
  };
}

function identityOf(variable: Variable, previous: Variable | undefined): PlannedVariable["identity"] {
  const { name, readable, symbol, module, offset, size } = variable;
  const isAlias = previous?.module === module && previous.offset === offset && previous.size === size;
  return {
    module: module.name,
    ...(readable !== name && { name: readable }),
    ...(isAlias && { aliasOf: previous.key }),
    ...(symbol !== name && { symbol }),
    size,
  };
}
