// Turns the declarations that tsc wrote into one file of types for each entry point, which is all that is shipped of
// them, and into a report of each. With --update, the reports replace those in api/.

import { cpSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { resolve } from "node:path";
import {
  CompilerState,
  Extractor,
  ExtractorConfig,
  ExtractorLogLevel,
  type ExtractorMessage,
} from "@microsoft/api-extractor";

/** The `declarationDir` of tsconfig.build.json. */
const DECLARATIONS = ".build-api/declarations";
const REPORTS = ".build-api/reports";

/** Types that `threadarea/run` takes from `threadarea`. Exported by both, they would clash in a user's `export *`. */
const BORROWED = ["AreaEvent", "Behaviours"];

interface EntryPoint {
  readonly name: string;
  /** The file that package.json promises. */
  readonly types: string;
}

function readEntryPoints(): EntryPoint[] {
  const exports: Record<string, { types?: string; node?: { types: string } }> = JSON.parse(
    readFileSync("package.json", "utf8"),
  ).exports;
  return Object.entries(exports).flatMap(([path, { types, node }]) => {
    const name = path === "." ? "threadarea" : path.slice("./".length);
    return [...(types ? [{ name, types }] : []), ...(node ? [{ name: `${name}-node`, types: node.types }] : [])];
  });
}

const declarationOf = ({ types }: EntryPoint): string => resolve(types.replace("./dist", DECLARATIONS));

function configure(entry: EntryPoint): ExtractorConfig {
  const error = { logLevel: ExtractorLogLevel.Error };
  const none = { logLevel: ExtractorLogLevel.None };
  return ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: resolve("package.json"),
    configObject: {
      projectFolder: resolve("."),
      mainEntryPointFilePath: declarationOf(entry),
      newlineKind: "lf",
      compiler: {
        overrideTsconfig: {
          compilerOptions: { module: "nodenext", target: "es2022", strict: true, skipLibCheck: true, types: [] },
          files: [declarationOf(entry)],
        },
      },
      dtsRollup: { enabled: true, untrimmedFilePath: resolve(entry.types) },
      apiReport: {
        enabled: true,
        reportFileName: entry.name,
        reportFolder: resolve(REPORTS),
        reportTempFolder: resolve(REPORTS),
      },
      messages: {
        compilerMessageReporting: { default: error },
        // Among these errors is a public declaration that names a type which its entry point does not export.
        extractorMessageReporting: { default: error, "ae-missing-release-tag": none, "ae-undocumented": none },
        tsdocMessageReporting: { default: none },
      },
    },
  });
}

function isProblem({ logLevel, text }: ExtractorMessage): boolean {
  return (
    logLevel === ExtractorLogLevel.Error && !BORROWED.some((name) => text.includes(`"${name}" needs to be exported`))
  );
}

rmSync(REPORTS, { recursive: true, force: true });
mkdirSync(REPORTS);
const entries = readEntryPoints();
const configs = entries.map(configure);
const compilerState = CompilerState.create(configs[0], { additionalEntryPoints: entries.map(declarationOf) });
const results = configs.map((config) =>
  Extractor.invoke(config, {
    compilerState,
    localBuild: true,
    messageCallback(message) {
      if (!isProblem(message)) message.logLevel = ExtractorLogLevel.None;
    },
  }),
);

if (results.some(({ succeeded }) => !succeeded)) {
  process.exitCode = 1;
} else if (process.argv.includes("--update")) {
  rmSync("api", { recursive: true, force: true });
  cpSync(REPORTS, "api", { recursive: true });
}
