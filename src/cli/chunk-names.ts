/** Of chunks that have no side effects and that a short run never uses. Each is loaded when an export is first read. */
export const LAZY_PREFIX = "lazy-";

/** V8 checks only its own version, and can crash on bytecode from another build of Node that has the same one. */
export function bytecodePathOf(chunk: string): string {
  return `${chunk}.${process.version}-${process.platform}-${process.arch}.bytecode`;
}
