import type { MappableFile } from "../fs/open/mappable.js";
import type { Process } from "../tasks/process.js";
import type { Snapshot } from "../types.js";

export function takeSnapshot({ abi, pid, threads, auxv, space }: Process): Snapshot {
  const fileMappings = space.mappings().filter(({ file }) => file);
  const addresses = new Map(fileMappings.map(({ name, start }) => [name, start] as const).reverse());
  return {
    architecture: abi.name,
    pid,
    threads: [...threads].map(({ tid, name, arch }) => ({ tid, name, ...arch.describeArea() })),
    auxiliaryVector: auxv.slice(),
    mappings: fileMappings.map(({ start, end, offset, name }) => ({ start, end, offset, path: name })),
    readMemory: (address: number, length: number) => space.peek(address, length)?.slice(),
    readFile(path: string): Uint8Array | undefined {
      const mapping = space.map.at(addresses.get(path) ?? -1);
      return mapping?.file && mapping.name === path ? contentsOf(mapping.file) : undefined;
    },
  };
}

export function contentsOf(file: MappableFile): Uint8Array {
  const contents = new Uint8Array(file.size());
  return contents.subarray(0, file.read(0, contents));
}
