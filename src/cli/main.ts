import { Command } from "commander";

const program = new Command("threadarea").enablePositionalOptions();

program
  .command("explain")
  .description("decode a user_desc, a descriptor, a selector or an rdhwr word, and say what each kernel does with it")
  .argument("[value...]", "as strace, gdb or xxd printed it; standard input if left out")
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

void program.parseAsync();
