import {
  type HostOptions,
  inspectCoreFile,
  inspectProcess,
  type Layout,
  layoutOfFile,
  layoutOfProcess,
  type Report,
} from "threadarea/inspect";
import { run } from "threadarea/run";
import { have, same } from "./expect.js";

const host: HostOptions = { sysroot: "/" };
have<(pid: number) => Report>((pid) => inspectProcess(pid, { ...host, variables: ["errno"] }));
have<(pid: number) => Layout>((pid) => layoutOfProcess(pid, { ...host, dlopen: [], env: {} }));

/** `exe` is the path of examples/programs/threads.i386, and `folder` holds its core. */
export async function useHost(exe: string, folder: string): Promise<void> {
  const directories = [{ host: folder, guest: "/data", readOnly: true }];
  const result = await run(exe, {
    sysroot: "/",
    directories,
    inheritStreams: false,
    cacheDirectory: `${folder}/cache`,
  });
  same(result.status, 0);
  same(inspectCoreFile(`${folder}/core`, { ...host, exe, variables: ["counter"], onProgress() {} }).signal, "SIGABRT");
  same(layoutOfFile(exe, { ...host, dlopen: [], env: {} }).architecture, "i386");
}
