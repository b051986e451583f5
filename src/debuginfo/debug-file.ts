import { crc32 } from "../compression/index.js";
import { catchElfError, ElfFile, readBuildId, readSection, readSections } from "../elf/index.js";
import type { Candidate, FileFinder, OpenFile, WantedModule } from "../files/finder.js";

/** The module's separate debug file, if there is one that `holds` what is wanted. */
export function findDebugFile(
  { file, buildId, isProgram, paths }: WantedModule & { readonly file?: OpenFile },
  finder: FileFinder,
  holds: (file: ElfFile) => boolean,
): OpenFile | undefined {
  const link = file && readDebugLink(file);
  const matches = ({ source }: Candidate): boolean => {
    const elf = new ElfFile(source);
    return (buildId ? readBuildId(elf) === buildId : crc32(source) === link?.checksum) && holds(elf);
  };
  if (!buildId && !link) return undefined;
  for (const candidate of finder.debugFiles({ isProgram, paths, buildId, link })) {
    const found = catchElfError(
      () => matches(candidate),
      () => false,
    );
    if (found) return { path: candidate.path, elf: new ElfFile(candidate.source) };
  }
  return undefined;
}

export function readDebugLink({ elf, path }: OpenFile): { name: string; from: string; checksum: number } | undefined {
  const section = readSections(elf).find(({ name }) => name === ".gnu_debuglink");
  const link = section && readSection(elf, section);
  return link && { name: link.string(0), from: path, checksum: link.u32(link.bytes.length - 4) };
}
