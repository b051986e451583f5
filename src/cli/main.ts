import { Command } from "commander";

const program = new Command("threadarea").enablePositionalOptions();

void program.parseAsync();
