import {
  type BlockReport,
  type ByteSource,
  type DlopenVerdict,
  type FileOptions,
  type FormatOptions,
  formatLayout,
  formatReport,
  InspectError,
  type InspectOptions,
  inspectCore,
  inspectGuest,
  type Layout,
  type LayoutModule,
  type LayoutOptions,
  layoutOf,
  type Mend,
  type ModuleReport,
  type PausedGuest,
  type PointerSource,
  type Progress,
  type ProgressOptions,
  type Refusal,
  type Report,
  type SelectorReport,
  type SlotReport,
  type SpecificReport,
  type StaticTls,
  type ThreadReport,
  type Value,
  type VariableReport,
} from "threadarea/inspect";
import { start } from "threadarea/run";
import { have, same } from "./expect.js";

have<PointerSource>(
  "fs_base",
  "tp",
  "NT_386_TLS",
  "NT_ARM_TLS",
  "PTRACE_GET_THREAD_AREA",
  "guest",
  "inferred",
  "unknown",
);
have<Value>(1, "1", null, [1], { member: [null] });
// @ts-expect-error
have<Parameters<typeof inspectCore>[0]>(1);

const variable: VariableReport = {
  module: "a",
  type: "int",
  address: "0x10",
  size: 4,
  bytes: "01000000",
  value: 1,
  display: "1",
  name: "count",
  label: "count",
  symbol: "count",
  aliasOf: "other",
  offset: 0,
  unsigned: 1,
  text: "",
  contents: 1,
  pointsTo: "other",
  initial: true,
  truncated: true,
  cut: true,
  unavailable: "why",
};
const selector: SelectorReport = { value: "0x63", table: "GDT", index: 12, privilege: 3 };
const slot: SlotReport = { slot: 12, selector: "0x63", base: "0x10", limit: "0xf", empty: false, description: "data" };
const block: BlockReport = { module: "a", address: "0x10", size: 4, bytes: "01000000", unavailable: "why" };
const specific: SpecificReport = { key: 0, value: "0x1", display: "1", destructor: "free", unconfirmed: true };
const thread: ThreadReport = {
  tid: 77,
  name: "main",
  threadPointer: "0x10",
  gsBase: "0x0",
  source: "guest",
  explanation: "why",
  selectors: { ds: selector, es: selector, fs: selector, gs: selector },
  slots: [slot],
  blocks: [block],
  specifics: [specific],
  variables: { count: variable },
};
const module: ModuleReport = { name: "a", path: "/a", buildId: null, symbolFile: null };
const report: Report = {
  architecture: "i386",
  pid: 77,
  signal: null,
  modules: [module],
  threads: [thread],
  warnings: [],
};
const format: FormatOptions = { fold: false };
same(formatReport(report, format).includes("77"), true);

const staticTls: StaticTls = { size: 64, atStart: 16, used: 16, free: 48, optional: 0 };
const placed: LayoutModule = {
  name: "a",
  path: "/a",
  id: 1,
  size: 16,
  alignment: 4,
  offset: -16,
  static: true,
  cause: "start",
  reason: "why",
  models: ["local-exec", "initial-exec", "tlsdesc", "global-dynamic", "local-dynamic"],
  initialExecUsers: [],
};
const refusal: Refusal = {
  cause: "room",
  module: "b",
  size: 64,
  free: 48,
  lost: 0,
  takenBy: [{ name: "a", size: 16, cause: "initial-exec" }],
  explanation: "why",
};
const verdict: DlopenVerdict = { name: "libb.so", fits: false, needs: 64, needsFor: ["b"], optional: 0, refusal };
const mends: Mend[] = [
  { kind: "tunable", variable: "GLIBC_TUNABLES", value: "", description: "how" },
  { kind: "rebuild", libraries: ["b"], flags: "", description: "how" },
];
const layout: Layout = {
  name: "a",
  source: "program",
  architecture: "i386",
  libc: { name: "glibc", version: "2.36" },
  modules: [placed],
  staticTls,
  dlopen: [verdict],
  mends,
  tunable: null,
  warnings: [],
};
same(formatLayout(layout).includes("libb.so"), true);

have<PausedGuest>({
  architecture: "i386",
  pid: 1,
  auxiliaryVector: new Uint8Array(),
  threads: [
    {
      tid: 1,
      name: "main",
      threadPointer: 16,
      slots: new Uint8Array(48),
      selectors: { ds: 0, es: 0, fs: 0, gs: 0 },
      segmentBases: { gs: 16 },
    },
  ],
  mappings: [{ start: 0, end: 1, offset: 0, path: "/a" }],
  readMemory: () => undefined,
  readFile: () => undefined,
});

/** `program` is examples/programs/threads.i386. Gives its core, for the functions that only Node has. */
export async function useInspect(program: Uint8Array): Promise<Uint8Array> {
  const exe: ByteSource = { size: program.length, read: (offset, length) => program.subarray(offset, offset + length) };
  const files: FileOptions = { exe, files: { "/program": program } };
  const only: InspectOptions = { variables: ["counter"] };
  const progress: ProgressOptions = {
    onProgress: ({ bytes, fraction }: Progress) => have<number>(bytes, fraction ?? 0),
  };
  const namesIn = ({ threads }: Report): string => Object.keys(threads[0]?.variables ?? {}).join();

  let seen = "";
  let core: Uint8Array = new Uint8Array();
  const guest = start(program, {
    onSyscall({ name }) {
      const snapshot = guest.snapshot();
      if (name !== "write" || !snapshot || seen) return;
      seen = namesIn(inspectGuest(snapshot, { ...only, ...files }));
      guest.kill("SIGABRT");
    },
    onCrash(event) {
      const dump = event.core();
      if (dump) core = dump.read(0, dump.size);
    },
  });
  await guest.result;
  same(seen, "counter");
  same(namesIn(inspectCore(core, { ...only, ...files, ...progress })), "counter");

  const layoutOptions: LayoutOptions = { dlopen: [], env: { LD_PRELOAD: undefined } };
  same(layoutOf(program, { ...layoutOptions, files: {}, name: "threads" }).architecture, "i386");
  same(new InspectError("why").name, "InspectError");
  return core;
}
