import { argv, stdout } from "node:process";
import { m68kAbi } from "../src/linux/arch/m68k/index.js";
import { mipsAbi } from "../src/linux/arch/mips/index.js";
import { x86Abi } from "../src/linux/arch/x86/index.js";

/** docs/syscalls.md, from the tables that dispatch the calls. */
export function renderSyscallsPage(): string {
  const tables = [x86Abi("x86_64", {}), x86Abi("i386", {}), mipsAbi("mips", {}), m68kAbi({})].map(({ calls }) => ({
    definitions: calls.definitions,
    numbers: new Map([...calls.names].map(([number, name]) => [name, number])),
  }));
  const rows: string[] = [];
  const missing: string[] = [];
  for (const name of [...new Set(tables.flatMap(({ numbers }) => [...numbers.keys()]))].sort()) {
    const served = tables.filter(({ numbers, definitions }) => numbers.has(name) && definitions[name]);
    const cells = tables.map((table) => (served.includes(table) ? table.numbers.get(name) : ""));
    if (served.length > 0)
      rows.push(`| \`${name}\` | ${cells.join(" | ")} | ${served[0].definitions[name].note ?? ""} |`);
    else missing.push(`\`${name}\``);
  }
  return `# System calls

What [\`threadarea run\`](run.md) serves, with each architecture's number. \`npm run docs:syscalls\` writes this page from
the tables that dispatch the calls. On x86 the instruction chooses the column: \`syscall\` or \`int $0x80\`, in any program.

| Call | x86-64 | i386 | MIPS o32 | m68k | Limits |
|---|---|---|---|---|---|
${rows.join("\n")}

## Other differences

Errors are those that Linux 6.1 gives an ordinary user, in its order, whichever release is chosen. Beyond the table:

- A length that wraps around the address space is ENOMEM to \`madvise\` and the \`mlock\` calls, where Linux may say EINVAL.
- Every clock claims a nanosecond's resolution, and the alarm clocks do not exist.
- The limit on \`execve\`'s arguments does not follow RLIMIT_STACK.
- A child belongs to its parent's whole process: \`__WNOTHREAD\` is ignored, and the parent-death signal comes when the
  last thread ends.
- A priority-inheriting futex is passed on at its owner's end only if it is robust.

## Not served

These fail with ENOSYS, as do numbers that Linux 6.1 does not know.

${missing.join(", ").replace(/(.{1,119})(?: |$)/g, "$1\n")}`;
}

if (argv[1]?.endsWith("syscalls-page.ts")) stdout.write(renderSyscallsPage());
