import type { Candidate, FileFinder, WantedModule } from "../../files/finder.js";
import { linkTarget } from "../../files/node/host-system.js";
import type { OpenFiles } from "../../files/node/open-files.js";
import { DESCRIPTOR_PATH } from "../modules/images.js";
import { fileInMemory } from "../modules/memory-file.js";
import type { Target } from "../target.js";

/** Adds to a finder the libraries of a live process that were deleted or replaced, or never had a path. */
export function withMappedFiles(
  finder: FileFinder,
  { mappings, memory, threads }: Target,
  files: OpenFiles,
): FileFinder {
  const proc = `/proc/${threads[0].tid}`;

  function* moduleFiles(wanted: WantedModule): Generator<Candidate> {
    const { isProgram, paths, buildId, segments, bias, start } = wanted;
    const mapping = mappings.find((candidate) => candidate.start === start);
    if (isProgram || !mapping) return yield* finder.moduleFiles(wanted);

    const isGone = mapping.path.endsWith(" (deleted)");
    if (!isGone) yield* finder.moduleFiles(wanted);
    // Only a privileged inspector may open this.
    const path = `${proc}/map_files/${mapping.start.toString(16)}-${mapping.end.toString(16)}`;
    const mapped = files.find(path);
    if (mapped) yield { ...mapped, isMapped: true };
    // The descriptor may have been closed and used again since.
    for (const name of paths.filter((name) => DESCRIPTOR_PATH.test(name))) {
      const descriptor = name.replace(DESCRIPTOR_PATH, `${proc}$1`);
      const opened = linkTarget(descriptor) === mapping.path && files.find(descriptor);
      if (opened) yield { ...opened, isMapped: true };
    }
    // Without a build ID, a file that has replaced it could be mistaken for it.
    if (isGone && buildId) yield* finder.moduleFiles(wanted);
    if (segments && bias !== undefined) {
      yield { path: `the memory of ${paths[0]}`, source: fileInMemory(memory, segments, bias), isMapped: true };
    }
  }
  return { ...finder, moduleFiles };
}
