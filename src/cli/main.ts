import { Command } from "commander";

const program = new Command("threadarea").enablePositionalOptions();

program
  .command("explain")
  .description("decode a user_desc, a descriptor, a selector or an rdhwr word, and say what each kernel does with it")
  .argument("[value...]", "as strace, gdb or xxd printed it; standard input if left out")
  .allowUnknownOption() // A value may start with -1.
  .option("--json", "print JSON")
  .addHelpText(
    "after",
    `
Examples:
  threadarea explain 0x63
  threadarea explain ffffffff 08049000 000fffff 00000051
  threadarea explain '{entry_number=-1, base_addr=0x8049000, limit=0xfff, seg_32bit=1}'
  threadarea explain --json 0x00dff3000000ffff
  echo 7c03e83b | threadarea explain`,
  )
  .action(async (words, options) => (await import("./explain.js")).explainCommand(words, options));

program
  .command("inspect")
  .description("show every thread's thread-local variables, from a core dump or a live process")
  .argument("[core]", "a core of an x86-64, i386, MIPS or m68k program; it may be compressed with gzip or zstd")
  .option("--pid <pid>", "read a running process instead; it is stopped for a moment, then carries on")
  .option("--exe <file>", "the program or its debug file, if it is not where the process had it")
  .option("-L, --sysroot <dir>", "a folder that holds the libraries of the system where the process ran")
  .option("--var <name>", "show only this variable; may be repeated", (name, names: string[] = []) => [...names, name])
  .option("--json", "print JSON")
  .addHelpText(
    "after",
    `
Examples:
  threadarea inspect core
  threadarea inspect core.zst --exe build/server -L rootfs
  threadarea inspect --pid 4242 --var errno --var request_id
  threadarea inspect core --json | jq '.threads[].variables.errno.value'`,
  )
  .action(async (core, options) => (await import("./inspect.js")).inspectCommand(core, options));

void program.parseAsync();
