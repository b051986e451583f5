import {
  accessSync,
  chmodSync,
  constants,
  copyFileSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Architecture, CheckError, type SuiteFiles } from "../suite.js";

/** The probes and recordings that came with the package. They are never written to. */
export class Installation implements SuiteFiles {
  constructor(private readonly guests: string) {}

  list(folder: string): string[] {
    return readdirSync(join(this.guests, folder));
  }

  read(path: string): string {
    return readFileSync(join(this.guests, path), "utf8");
  }

  readProbe(arch: Architecture): Uint8Array {
    return readFileSync(this.probe(arch));
  }

  copyProbe(arch: Architecture, destination: string): void {
    copyFileSync(this.probe(arch), destination);
    chmodSync(destination, 0o755);
  }

  /** The probe's own path; or, if installing took away its executable bit, a copy's that lasts until Node exits. */
  runnableProbe(arch: Architecture): string {
    try {
      accessSync(this.probe(arch), constants.X_OK);
      return this.probe(arch);
    } catch {
      const copy = join(temporaryFolder(), arch);
      this.copyProbe(arch, copy);
      return copy;
    }
  }

  private probe(arch: Architecture): string {
    return join(this.guests, "probes", "prebuilt", arch);
  }
}

function temporaryFolder(): string {
  try {
    const folder = mkdtempSync(join(tmpdir(), "threadarea-"));
    process.once("exit", () => rmSync(folder, { recursive: true, force: true }));
    chmodSync(folder, 0o755); // The graded command may change user.
    return folder;
  } catch {
    throw new CheckError(
      `the probe is not executable and cannot be copied to ${tmpdir()}; set TMPDIR to a writable folder`,
    );
  }
}
