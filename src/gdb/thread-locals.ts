/** What gdb learns from the inspector. */

import { ABIS, Fields } from "../elf/index.js";
import { InspectError } from "../files/error.js";
import { inspectGuest } from "../inspect/index.js";
import type { Report } from "../inspect/report/report.js";
import { formatReport } from "../inspect/report/table.js";
import type { Snapshot } from "../linux/index.js";
import { printable } from "../text/printable.js";

const HELP = `monitor tls [NAME...]  every thread's thread-local variables, or only these
monitor areas          every thread's pointer, and on x86 its selectors and slots
`;

/** Where a thread has the storage of the module with this link-map entry. A static program has no entry, and gives 0. */
export function blockAddress(snapshot: Snapshot, report: Report, tid: number, entry: number): number | undefined {
  const module = entry === 0 ? report.modules[0] : moduleOf(snapshot, report, entry);
  const blocks = report.threads.find((thread) => thread.tid === tid)?.blocks;
  const address = blocks?.find((block) => block.module === module?.name)?.address;
  return address ? Number(address) : undefined;
}

/** An entry starts with the module's load bias, its name, and the address of its dynamic section. */
function moduleOf(snapshot: Snapshot, { modules }: Report, entry: number): Report["modules"][number] | undefined {
  const abi = ABIS[snapshot.architecture];
  const bytes = snapshot.readMemory(entry + 2 * abi.wordSize, abi.wordSize);
  if (!bytes) return undefined;
  const dynamic = new Fields(bytes, abi).address(0);
  const mapping = snapshot.mappings.find(({ start, end }) => start <= dynamic && dynamic < end);
  return modules.find(({ path }) => path === mapping?.path);
}

export function monitor(snapshot: Snapshot, line: string): string {
  const [command, ...variables] = line.trim().split(/\s+/);
  try {
    if (command === "areas") return describeAreas(inspectGuest(snapshot));
    if (command === "tls") return `${formatReport(inspectGuest(snapshot, { variables })).trimEnd()}\n`;
    return HELP;
  } catch (error) {
    if (error instanceof InspectError) return `${error.message}\n`;
    throw error;
  }
}

function describeAreas({ threads }: Report): string {
  const lines = threads.flatMap(({ tid, name = "", threadPointer, selectors, slots = [], gsBase }) => [
    `thread ${tid} (${printable(name)}): pointer ${threadPointer ?? "none"}${gsBase ? `, gs base ${gsBase}` : ""}`,
    ...(selectors
      ? [
          `  ${Object.entries(selectors)
            .map(([register, { value }]) => `${register} ${value}`)
            .join(", ")}`,
        ]
      : []),
    ...slots.map(
      ({ slot, selector, empty, base, description }) =>
        `  slot ${slot}, selector ${selector}: ${empty ? "empty" : `base ${base}, ${description}`}`,
    ),
  ]);
  return `${lines.join("\n")}\n`;
}
