// DWARF may lie in several files: dwz moves what programs share into one, and -gsplit-dwarf leaves most in others.
import { catchElfError, ElfFile, readBuildId, readSection, readSections } from "../../elf/index.js";
import type { FileFinder, OpenFile, WantedLinkedFile } from "../../files/finder.js";
import { Attribute, Tag } from "./constants.js";
import { Cursor } from "./cursor.js";
import { DebugInfo, type DwarfUnit } from "./debug-info.js";
import { DebugSections } from "./sections.js";

const MAX_ID_BYTES = 64;
const MAX_SKELETON_BYTES = 256;
const MAX_FAILED_SEARCHES = 1024;

export interface ModuleUnits {
  readonly units: readonly DwarfUnit[];
  /** What could not be found, in words. */
  readonly missing: readonly string[];
}

/** All the units that describe a module. `paths` are those of the module's own file, beside which a package may lie. */
export function gatherUnits(file: OpenFile, paths: readonly string[], finder: FileFinder): ModuleUnits {
  const info = new DebugInfo(new DebugSections(file.elf, finder.inflate));
  const missing: string[] = [];
  const link = readSharedLink(info.sections);
  if (link) {
    const wanted = { paths: [link.path], buildId: link.id, from: file.path };
    info.shared = firstOf(finder, wanted, (sections) => sharedId(sections) === link.id && new DebugInfo(sections));
    if (!info.shared) missing.push(`its shared debug file ${link.path} (build ID ${link.id}) was not found`);
  }
  const split = splitUnits(info, file.path, [...new Set([...paths, file.path])], finder);
  return { units: [...info.units, ...importedUnits(info), ...split.units], missing: [...missing, ...split.missing] };
}

function firstOf<T>(
  finder: FileFinder,
  wanted: WantedLinkedFile,
  open: (sections: DebugSections) => T | false,
): T | undefined {
  for (const { source } of finder.linkedDebugFiles(wanted)) {
    const opened = catchElfError(
      () => open(new DebugSections(new ElfFile(source), finder.inflate)),
      () => undefined,
    );
    if (opened) return opened;
  }
  return undefined;
}

/** Reads the link to dwz's shared file, from .gnu_debugaltlink or DWARF 5's .debug_sup. */
function readSharedLink(sections: DebugSections): { path: string; id: string } | undefined {
  const gnuSection = readSections(sections.file).find(({ name }) => name === ".gnu_debugaltlink");
  const link = gnuSection ? readSection(sections.file, gnuSection) : sections.get("sup");
  if (link.bytes.length === 0) return undefined;
  const cursor = new Cursor(link, gnuSection ? 0 : 3);
  const path = link.string(cursor.skipString());
  const length = gnuSection ? link.bytes.length - cursor.at : cursor.leb128();
  return { path, id: link.slice(cursor.at, Math.min(length, MAX_ID_BYTES)).hex() };
}

function sharedId(sections: DebugSections): string | undefined {
  return readBuildId(sections.file) ?? readSharedLink(sections)?.id;
}

/** The shared file also describes other programs. Each unit begins by naming the parts that it uses. */
function importedUnits(info: DebugInfo): DwarfUnit[] {
  const reached = new Set(info.shared ? info.units : []);
  for (const unit of reached) {
    for (const child of unit.root.children()) {
      if (child.tag !== Tag.importedUnit) break;
      const imported = child.follow(Attribute.import);
      if (imported) reached.add(imported.unit);
    }
  }
  return [...reached].slice(info.units.length);
}

function splitUnits(info: DebugInfo, from: string, modulePaths: readonly string[], finder: FileFinder): ModuleUnits {
  const addresses = info.sections.get("addr");
  // Opening every unit is slow. Before DWARF 5 no header marks a skeleton, but it is tiny or has a table of addresses.
  const mayBeSkeleton = ({ header, start, end }: DwarfUnit): boolean =>
    header.version < 5 ? end - start < MAX_SKELETON_BYTES || addresses.bytes.length > 0 : header.id !== undefined;
  const skeletons = new Map<bigint | undefined, DwarfUnit>(
    info.units.filter(mayBeSkeleton).map((it) => [it.splitId, it]),
  );
  skeletons.delete(undefined);

  const units: DwarfUnit[] = [];
  const adopt = (sections: DebugSections): boolean => {
    // The finder may offer the program itself, whose skeleton units have the same ids as the split units.
    if (!readSections(sections.file).some(({ name }) => name.endsWith(".dwo"))) return false;
    const split = new DebugInfo(sections, true);
    const own = split.units.filter((unit) => {
      const id = unit.splitId;
      const root = skeletons.get(id)?.root;
      if (!root) return false;
      const base = root.number(Attribute.addressesBase) ?? root.number(Attribute.gnuAddressesBase) ?? 0;
      unit.addresses = addresses.slice(base);
      return skeletons.delete(id);
    });
    for (const unit of own.length ? [...own, ...split.units.filter(({ header }) => header.typeAt)] : [])
      units.push(unit);
    return own.length > 0;
  };

  if (skeletons.size > 0) firstOf(finder, { paths: modulePaths.map((path) => `${path}.dwp`), from }, adopt);
  const lost: string[] = [];
  for (const { root } of skeletons.values()) {
    const name = root.string(Attribute.splitName) ?? root.string(Attribute.gnuSplitName) ?? "";
    const folder = root.string(Attribute.compilationFolder);
    const path = folder && !name.startsWith("/") ? `${folder}/${name}` : name;
    if (lost.length >= MAX_FAILED_SEARCHES || !firstOf(finder, { paths: [path, name], from }, adopt)) lost.push(path);
  }
  const others = lost.length > 1 ? ` and ${lost.length - 1} more` : "";
  return { units, missing: lost.length ? [`the split debug file ${lost[0]}${others} is missing or out of date`] : [] };
}
