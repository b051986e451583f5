// A user's program that names every export and member of the releases. It must go on compiling and running unchanged.
//   node main.mjs PROGRAM FOLDER
import { readFileSync, writeFileSync } from "node:fs";
import { useInspect } from "./inspect.js";
import "./library.js";
import { useHost } from "./node.js";
import { useRun } from "./run.js";

const [path, folder] = process.argv.slice(2);
await useRun(readFileSync(path));
writeFileSync(`${folder}/core`, await useInspect(readFileSync(path)));
await useHost(path, folder);
console.log("done");
