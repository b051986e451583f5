import { Command, type CommanderError } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { withQemuSpelling } from "./qemu-spelling.js";

const program = new Command("threadarea")
  .description("Linux's thread-area calls for x86, m68k and MIPS, exactly as real kernels behave")
  .version(manifest.version)
  .enablePositionalOptions()
  .addHelpText(
    "after",
    `
Examples:
  threadarea run --trace ./threads
  threadarea inspect core
  threadarea layout python3 --dlopen libjemalloc.so.2
  threadarea check --arch i386 -- qemu-i386
  threadarea explain 0x63`,
  );

const collect = (value: string, values: string[] = []): string[] => [...values, value];

function usageStatus(status: number): (error: CommanderError) => never {
  return ({ exitCode }: CommanderError) => process.exit(exitCode === 0 ? 0 : status);
}

const run = program
  .command("run")
  .description("run a Linux program for x86-64, i386, MIPS or m68k, with thread areas as a chosen kernel has them")
  .argument("<program>", "an ELF program or a script; options end here")
  .argument("[args...]", "its arguments")
  .option("--kernel <release>", "any release from 2.5.29 on (default: the newest modelled)")
  .option("--kernel-bits <32|64>", "the kernel's width (default: 64 for x86, 32 for MIPS)")
  .option("--override <name=true|false>", "turn one kernel behaviour on or off; may be repeated", collect)
  .option(
    "-L, --sysroot <dir>",
    "the guest's /, read-only (default: $QEMU_LD_PREFIX, the host's /usr, /bin and /lib for x86-64, or Debian's cross sysroot)",
  )
  .option("--dir <host[::guest]>", "grant a host folder; may be repeated", collect)
  .option("--ro-dir <host[::guest]>", "grant a host folder for reading only; may be repeated", collect)
  .option(
    "-E, --env <name[=value]>",
    "set a variable in the guest's empty environment, or pass yours on; may be repeated",
    collect,
  )
  .option("--inherit-env", "pass on your whole environment")
  .option("-U, --unset-env <name>", "leave a variable out; may be repeated", collect)
  .option("-0, --argv0 <name>", "tell the program that this is its name")
  .option("--trace", "show thread-area events on standard error")
  .option("--strace", "show all system calls on standard error")
  .option("--seed <n>", "choose a schedule, and make the run repeatable")
  .option("--date <time>", "start the guest's clock at a time such as 2024-05-01T12:00:00Z, or now")
  .option("--timeout <seconds>", "stop the guest after this long, with status 124")
  .option("--max-memory <size>", "limit the memory of all guest processes together (default: 4G)")
  .option("--max-threads <n>", "limit their threads (default: 16384; at most 100000)")
  .option("--max-processes <n>", "limit their number (default: 1024; at most 4096)")
  .option("--core <file>", "write a core dump if a process crashes")
  .option("-g, --gdb <port>", "wait for gdb on this port of 127.0.0.1; 0 picks a free one")
  .option("--no-cache", "neither use nor keep compiled code under XDG_CACHE_HOME")
  .passThroughOptions()
  .exitOverride(usageStatus(125))
  .addHelpText(
    "after",
    `
Examples:
  threadarea run --trace ./threads
  threadarea run --ro-dir . python3 script.py
  threadarea run --kernel 3.17 --kernel-bits 32 ./threads
  threadarea run -L rootfs --dir . perl script.pl
  threadarea run --core core ./crashes; threadarea inspect core

The status is the guest's, or 128+N for signal N. The runner's own are 124 (time limit),
125 (usage, deadlock or internal error), 126 (not a runnable program) and 127 (not found).`,
  )
  .action(async (path, args, options) => (await import("./run.js")).runCommand(path, args, options));

program
  .command("check")
  .description("grade an emulator, a sandbox or a machine against the thread areas of real Linux kernels")
  .argument("[command...]", "run as COMMAND PROBE CASE for each case (default: threadarea's own runner)")
  .option("--arch <arch>", "i386, x86_64, mips, mipsel or m68k (default with no command: i386)")
  .option("--kernel <release>", "expect this release's behaviour (default: that of 4.15 and later)")
  .option("--kernel-bits <32|64>", "expect a kernel of this width (default: detected)")
  .option("--case <name>", "run only this case; * matches any text; may be repeated", collect)
  .option("--list", "list the cases and their rules")
  .option("--json", "print JSON")
  .option("--tap", "print TAP")
  .option("--expected-failures <file>", "let the cases named in this file fail, and report any that pass")
  .option("--save-failures <file>", "write such a file from this run")
  .option("--strict", "let cases that are newer than that file fail the run too")
  .option("--export <dir>", "write the probes, the expectations and a shell script, for use without Node")
  .option("--timeout <seconds>", "the limit for one case (default: 10)")
  .option("--jobs <n>", "how many cases run at once (default: one for each core)")
  .passThroughOptions()
  .exitOverride(usageStatus(2))
  .addHelpText(
    "after",
    `
Examples:
  threadarea check --arch i386 -- qemu-i386
  threadarea check --arch x86_64 -- env
  threadarea check --arch i386 --case 'clone-*' -- ./my-emulator --quiet
  threadarea check --arch mipsel --tap --expected-failures known.txt -- qemu-mipsel
  threadarea check --arch i386 --kernel 3.17

The status is 0 if all went as expected, 1 if a case did not, and 2 if nothing could be graded.`,
  )
  .action(async (command, options) => (await import("./check.js")).checkCommand(command, options));

program
  .command("explain")
  .description("decode a user_desc, a descriptor, a selector or an rdhwr word, and say what each kernel does with it")
  .argument("[value...]", "as strace, gdb or xxd printed it; standard input if left out")
  .allowUnknownOption() // A value may start with -1.
  .option("--json", "print JSON")
  .exitOverride(usageStatus(2))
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
  .argument("[core]", "a core, or - for standard input; it may be compressed with gzip, zstd, xz or lz4")
  .option("--pid <pid>", "read a running process instead; it is stopped for a moment, then carries on")
  .option("--exe <file>", "the program or its debug file, if it is not where the process had it")
  .option("-L, --sysroot <dir>", "a folder that holds the libraries of the system where the process ran")
  .option(
    "--var <name>",
    "show only this variable or part of one, such as 'ctx->peer.port', in full; may be repeated",
    collect,
  )
  .option("--all", "list every variable in every thread, also those that never changed")
  .option("--json", "print JSON")
  .exitOverride(usageStatus(2))
  .addHelpText(
    "after",
    `
Examples:
  threadarea inspect core
  threadarea inspect core.zst --exe build/server -L rootfs
  coredumpctl dump | threadarea inspect -
  threadarea inspect --pid 4242 --var errno --var request_id
  threadarea inspect core --json | jq '.threads[].variables.errno.value'`,
  )
  .action(async (core, options) => (await import("./inspect.js")).inspectCommand(core, options));

program
  .command("layout")
  .description('lay out static TLS, and explain "cannot allocate memory in static TLS block"; nothing is run')
  .argument("[file]", "a program, a library or a core")
  .option("--dlopen <library>", "judge a dlopen of this library; may be repeated, in the program's order", collect)
  .option("--pid <pid>", "read a running process instead; it is stopped for a moment, then carries on")
  .option("--exe <file>", "a core's program, if it is not where the process had it")
  .option("-L, --sysroot <dir>", "the root of the program's system (default: /, or Debian's cross sysroot)")
  .option("-E, --env <name=value>", "set LD_LIBRARY_PATH, LD_PRELOAD or GLIBC_TUNABLES for the program", collect)
  .option("--max-static <bytes>", "also fail if the opened libraries need more static TLS than this")
  .option("--json", "print JSON")
  .exitOverride(usageStatus(2))
  .addHelpText(
    "after",
    `
Examples:
  threadarea layout python3 --dlopen libjemalloc.so.2
  threadarea layout -L rootfs rootfs/usr/bin/server --dlopen /opt/a.so --dlopen /opt/b.so
  threadarea layout --pid 4242 --dlopen ./plugin.so
  threadarea layout ./libmine.so --max-static 0

The status is 0 if all fits, 1 if something does not, and 2 if that cannot be told.`,
  )
  .action(async (file, options) => (await import("./layout.js")).layoutCommand(file, options));

program
  .command("web")
  .description("serve a page that draws each thread's area, to this machine only; nothing is uploaded")
  .option("--port <port>", "the port on 127.0.0.1; 0 takes any free one", "8243")
  .addHelpText(
    "after",
    `
Examples:
  threadarea web
  threadarea web --port 0`,
  )
  .action(async (options) => (await import("./web.js")).webCommand(options));

void program.parseAsync(withQemuSpelling(process.argv, run));
