// What is fuzzed. A trial may succeed or throw one of the project's own errors; anything else is a fault.

import { memoryStore, unpacked } from "../../src/compression/index.js";
import { readableName } from "../../src/debuginfo/demangle/readable.js";
import {
  type ByteSource,
  DynamicTable,
  ElfFile,
  readBuildId,
  readRelocations,
  readSections,
  readSymbols,
  SymbolType,
  toByteSource,
} from "../../src/elf/index.js";
import { formatLayout, formatReport, inspectCore, layoutOf } from "../../src/inspect-api/index.js";
import { readLdCache } from "../../src/layout/ld-cache.js";
import type { Random } from "../cpu/support/random.js";
import { damagedText, Victim } from "./damage.js";
import type { Files, Samples } from "./samples.js";

type Sources = Record<string, ByteSource>;

export interface Trial {
  readonly name: string;
  run(random: Random): void;
}

interface Target {
  /** Of every hundred inputs. Those that need a whole report take milliseconds, and get fewer. */
  readonly share: number;
  trials(samples: Samples): Trial[];
}

const PATHS = [
  "current->peer->port",
  "*current->next",
  "ctx.grid[1][2]",
  "(*current).tail",
  "slot[1]",
  "exe:state.wide",
];
const TUNABLES = ["glibc.rtld.optional_static_tls=0x1000:glibc.rtld.nns=8", "$ORIGIN/../$LIB:/lib;libplugin.so"];

function expectPrintable(text: string): void {
  if (/(?!\n)\p{Cc}/u.test(text)) throw new Error("a control character would reach the terminal");
}

function inspect({ core, exe, ...files }: Sources, variables?: string[]): void {
  const report = inspectCore(core, { exe, files, variables });
  JSON.stringify(report);
  expectPrintable(formatReport(report));
}

function layOut(subject: string, { [subject]: file, ...files }: Sources, env?: Record<string, string>): void {
  const layout = layoutOf(file, { exe: files.exe, files, dlopen: ["libclosed.so", "libplugin.so"], env });
  JSON.stringify(layout);
  expectPrintable(formatLayout(layout));
}

function readElf(source: ByteSource): void {
  const file = new ElfFile(source);
  const table = new DynamicTable(file);
  file.loadableSegments();
  file.interpreter();
  readBuildId(file);
  table.needed();
  Array.from(readRelocations(table, () => true));
  readSections(file);
  Array.from(readSymbols(file, SymbolType.tls));
}

const sourcesOf = (files: Files): Sources =>
  Object.fromEntries(Object.entries(files).map(([name, bytes]) => [name, toByteSource(bytes)]));

/** A trial for each file whose name matches, in each set. A first, sound run shows what is read of that file. */
function damaging(sets: Record<string, Files>, pattern: RegExp, read: (files: Sources, name: string) => void): Trial[] {
  return Object.entries(sets).flatMap(([set, files]) => {
    const sound = sourcesOf(files);
    return Object.keys(files)
      .filter((name) => pattern.test(name))
      .map((name) => {
        const victim = new Victim(files[name]);
        read({ ...sound, [name]: victim.watched() }, name);
        return { name: `${name} of ${set}`, run: (random) => read({ ...sound, [name]: victim.damaged(random) }, name) };
      });
  });
}

function nameTrials({ typed }: Samples): Trial[] {
  return ["C++", "Rust"].map((name) => {
    const file = new ElfFile(typed[name].exe);
    const symbols = Object.values(SymbolType).flatMap((type) =>
      Array.from(readSymbols(file, type), ({ name }) => name),
    );
    const mangled = symbols.filter((symbol) => /^_[ZR]/.test(symbol));
    return { name, run: (random) => readableName(damagedText(random.pick(mangled), mangled, random)) };
  });
}

function pathTrials({ typed }: Samples): Trial[] {
  const paths = {
    "DWARF 5": PATHS,
    "C++": ["user->scores[0]", "*ring->next", "words[1]"],
    Rust: ["SHAPES[2].width", "PAIR.1"],
  };
  return Object.entries(paths).map(([name, sound]) => {
    const sources = sourcesOf(typed[name]);
    return { name, run: (random) => inspect(sources, [damagedText(random.pick(sound), [...sound, ...PATHS], random)]) };
  });
}

function layoutTrials({ processes, linkerCache }: Samples): Trial[] {
  const dynamic = Object.fromEntries(Object.entries(processes).filter(([, files]) => files["libplugin.so"]));
  const sources = sourcesOf(Object.values(dynamic)[0]);
  const withEnvironment = (random: Random): void => {
    const name = random.pick(["GLIBC_TUNABLES", "LD_LIBRARY_PATH", "LD_PRELOAD"]);
    layOut("exe", sources, { [name]: damagedText(random.pick(TUNABLES), TUNABLES, random) });
  };
  return [
    ...damaging(dynamic, /^(exe|core|libplugin|libc\.|ld)/, (files, name) =>
      layOut(name === "core" ? name : "exe", files),
    ),
    ...damaging({ glibc: { cache: linkerCache } }, /./, ({ cache: source }) => {
      readLdCache({ path: "cache", source, identity: source }, { wordSize: 8, littleEndian: true });
    }),
    { name: "the environment", run: withEnvironment },
  ];
}

export const TARGETS: Readonly<Record<string, Target>> = {
  elf: {
    share: 25,
    trials: ({ processes }) => damaging(processes, /^libplugin/, (files, name) => readElf(files[name])),
  },
  cores: {
    share: 7,
    trials: ({ processes }) => damaging(processes, /^(core|exe|liblinked)/, (files) => inspect(files)),
  },
  dwarf: { share: 7, trials: ({ typed }) => damaging(typed, /^(?!core)/, (files) => inspect(files)) },
  values: {
    share: 3,
    trials: ({ typed: { Rust, "C++": cpp, "DWARF 5": c } }) =>
      damaging({ Rust, cpp, c }, /^core/, (files) => inspect(files)),
  },
  names: { share: 35, trials: nameTrials },
  paths: { share: 6, trials: pathTrials },
  containers: {
    share: 13,
    trials: ({ packed }) =>
      damaging({ packed }, /./, (files, name) => unpacked(files[name], { createStore: memoryStore })),
  },
  layout: { share: 4, trials: layoutTrials },
};
