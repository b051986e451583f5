import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";

/** A host folder that lasts as long as the test, holding `files`: contents or `{ link }`, by relative path. */
export function scratchFolder(files = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "threadarea-")));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [path, file] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    if (typeof file === "object") symlinkSync(file.link, join(folder, path));
    else writeFileSync(join(folder, path), file);
  }
  return folder;
}
