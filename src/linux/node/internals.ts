import { attempt } from "./host-errors.js";

/** Internals that are misused end the process, so they are used only where they were tested: on Node 20, 22 and 24. */
export const IS_KNOWN_ENGINE: boolean = /^(11\.3|12\.4|13\.6)\./.test(process.versions.v8);

interface Bindings {
  readonly v8: { setFlagsFromString(flags: string): void };
  readonly zlib: { crc32?(bytes: Uint8Array, soFar: number): number };
}

/** The native half of a built-in module. Loading the whole of one takes a twentieth of a short run. */
export function nativeHalfOf<Name extends keyof Bindings>(name: Name): Bindings[Name] | undefined {
  if (!IS_KNOWN_ENGINE) return undefined;
  const { noDeprecation } = process;
  if (!noDeprecation) process.noDeprecation = true;
  // Node's permission model forbids it.
  const binding = attempt(() => (process as unknown as { binding(name: Name): Bindings[Name] }).binding(name));
  if (!noDeprecation) process.noDeprecation = false;
  return binding;
}
