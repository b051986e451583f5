// save-bytecode.cjs LAUNCHER ARG...: runs the command, then saves the bytecode of each chunk that it loaded.
const { writeFileSync } = require("node:fs");

// Bytecode is good only under the flags that it was saved with.
process.binding = () => ({ setFlagsFromString() {} });

const [launcher] = process.argv.splice(2, 1);
const { chunks } = require(launcher);
process.on("exit", () => {
  for (const { script, bytecodePath } of chunks.values()) writeFileSync(bytecodePath, script.createCachedData());
});
