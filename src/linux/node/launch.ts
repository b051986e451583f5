import type { CacheHost } from "../../cpu/index.js";
import { findOptimiser } from "../../v8/index.js";
import { launch, type Platform } from "../run/guest.js";
import { RunError, STATUS } from "../run/result.js";
import type { Guest, NodeRunOptions, ProgramSource } from "../types.js";
import { CacheFolder } from "./cache-folder.js";
import { deviceEntropy } from "./entropy.js";
import { NodeFileHost, writesToHost } from "./file-host.js";
import { HostSetupError } from "./host-errors.js";
import { describeMemoryLimit } from "./memory-limit.js";
import { processorTime } from "./processor-time.js";

interface Extras extends Pick<Platform, "cpu" | "onLoad">, Pick<CacheHost, "readShipped"> {
  /** Where the runner's code is, which no guest may change. */
  readonly ownFolder?: string;
}

const SETUP_STATUS = {
  usage: STATUS.failure,
  "not-runnable": STATUS.notRunnable,
  "not-found": STATUS.notFound,
} as const;

export function launchOnHost(
  program: ProgramSource,
  options: NodeRunOptions,
  { ownFolder, readShipped, ...extras }: Extras = {},
): Guest {
  const isOnHost = typeof program === "string" && !Object.hasOwn(options.files ?? {}, program);
  let host: NodeFileHost | undefined;
  const openHost = (): NodeFileHost => {
    host = asRunError(() => new NodeFileHost(isOnHost ? program : undefined, options, ownFolder));
    return host;
  };
  // A run that asks for nothing of the host behaves exactly as in a browser.
  const usesHost = isOnHost || options.sysroot !== undefined || options.directories || options.inheritStreams;
  const { cacheDirectory } = options;
  // Times that the guest gives the host's files must be in step with those that the host gives them.
  const dated = { ...options, date: options.date ?? (writesToHost(options) ? new Date() : undefined) };
  return launch(program, dated, {
    openHost: usesHost ? openHost : undefined,
    ...extras,
    cacheHost: {
      storage:
        cacheDirectory && options.cache !== false ? new CacheFolder(cacheDirectory, () => host?.paths) : undefined,
      optimiser: findOptimiser(() => describeMemoryLimit() !== undefined),
      readShipped,
    },
    entropy: deviceEntropy,
    processorTime,
    describeMemoryLimit,
  });
}

export function asRunError<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof HostSetupError ? new RunError(SETUP_STATUS[error.kind], error.message) : error;
  }
}
