// save-bytecode.cjs LAUNCHER FILE ARG...: runs the command, then saves the bytecode of all that has been compiled.
const { writeFileSync } = require("node:fs");

const [launcher, file] = process.argv.splice(2, 2);
const { script } = require(launcher);
process.on("exit", () => writeFileSync(file, script.createCachedData()));
