// Lists the threads of a core dump in which errno is set.
//   node examples/inspect-core.mjs CORE [PROGRAM]
import { InspectError, inspectCoreFile } from "threadarea/inspect";

const [core = "core", exe] = process.argv.slice(2);
try {
  const { threads, warnings } = inspectCoreFile(core, { exe, variables: ["errno"] });
  for (const { tid, variables } of threads) {
    // A value that cannot be read is null, and `display` then says why.
    if (variables.errno?.value !== 0) console.log(`thread ${tid}: errno is ${variables.errno?.display ?? "unknown"}`);
  }
  // Messages can quote names from the core, so they are escaped before they reach a terminal.
  for (const warning of warnings) console.warn(JSON.stringify(warning));
} catch (error) {
  if (!(error instanceof InspectError)) throw error;
  console.error(JSON.stringify(error.message));
  process.exitCode = 1;
}
