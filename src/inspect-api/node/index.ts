// `threadarea/inspect` as Node sees it: everything that runs anywhere, plus files and live processes.
export type { HostOptions } from "../../files/node/host-files.js";
export { inspectCoreFile, inspectProcess } from "../../inspect/node/index.js";
export { layoutOfFile, layoutOfProcess } from "../../layout/node/index.js";
export * from "../index.js";
