// Preloaded into the command: logs each path that it uses after the guest has printed "started".
const fs = require("node:fs");

const { openSync, writeSync } = fs;
const log = openSync(`${__dirname}/paths.log`, "w");
/** Looking at a name, and holding a folder without opening it, is how a path is checked. */
const CHECKS = /^(lstat|readlink|realpath)Sync$/;
const O_PATH = 0o10000000;
let hasStarted = false;

for (const [name, call] of Object.entries(fs)) {
  if (typeof call !== "function" || !/^[a-z]/.test(name) || CHECKS.test(name)) continue;
  fs[name] = (...args) => {
    const [first, second] = args;
    if (name === "writeSync") hasStarted ||= Buffer.from(second).includes("started");
    const isHold = name === "openSync" && second & O_PATH;
    if (hasStarted && typeof first !== "number" && !isHold) writeSync(log, `${first}\n`);
    return call(...args);
  };
}
