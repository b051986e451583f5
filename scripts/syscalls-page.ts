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

The table lists the calls that [\`threadarea run\`](run.md) serves, with their numbers on each architecture. On x86,
\`syscall\` uses the x86-64 column and \`int $0x80\` the i386 one, whatever the program is. \`npm run docs:syscalls\` writes
this page from the tables that dispatch the calls.

| Call | x86-64 | i386 | MIPS o32 | m68k | Limits |
|---|---|---|---|---|---|
${rows.join("\n")}

## Other differences

Whichever release is chosen, a call gives the errors that Linux 6.1 gives an ordinary user, and checks for them in the same
order. Only [the thread-area calls](calls.md) follow the release. Besides the limits in the table, these things differ:

- \`madvise\` and the \`mlock\` calls give ENOMEM for a length that wraps around the address space. Linux may give EINVAL.
- Every clock claims a nanosecond's resolution, and the alarm clocks do not exist.
- The limit on \`execve\`'s arguments does not follow RLIMIT_STACK.
- A child belongs to its parent's whole process: \`__WNOTHREAD\` is ignored, and the parent-death signal comes when the
  last thread ends.
- When a thread exits while it holds a priority-inheriting futex, a waiter gets the futex only if it is a robust one.

## Not served

These fail with ENOSYS, as do numbers that Linux 6.1 does not know.

${missing.join(", ").replace(/(.{1,119})(?: |$)/g, "$1\n")}`;
}

if (argv[1]?.endsWith("syscalls-page.ts")) stdout.write(renderSyscallsPage());
