const MACHINES = { i386: 3, m68k: 4, mips: 8, mipsel: 8, x86_64: 62, arm: 40, aarch64: 183, riscv64: 243, mips64el: 8 };
export const ARCHITECTURES = ["i386", "m68k", "mips", "mipsel", "x86_64"];

export const join = (...parts) => Buffer.concat(parts.flat().map((part) => Buffer.from(part)));
const padded = (bytes) => join(bytes, Buffer.alloc(-bytes.length & 3));

/** Writes ELF structures in one architecture's word size and byte order. */
export class ElfWriter {
  constructor(arch) {
    this.arch = arch;
    this.wordSize = arch.includes("64") ? 8 : 4;
    this.littleEndian = arch !== "mips" && arch !== "m68k";
  }

  integers(size, values) {
    return join(
      values.map((value) => {
        const bytes = Buffer.from(
          BigInt.asUintN(8 * size, BigInt(value))
            .toString(16)
            .padStart(2 * size, "0"),
          "hex",
        );
        return this.littleEndian ? bytes.reverse() : bytes;
      }),
    );
  }

  u16 = (...values) => this.integers(2, values);
  u32 = (...values) => this.integers(4, values);
  words = (...values) => this.integers(this.wordSize, values);

  note(owner, type, contents) {
    return join(this.u32(owner.length + 1, contents.length, type), padded(join(`${owner}\0`)), padded(contents));
  }

  /** A .symtab and its names, to be a file's first two sections. */
  symbols(symbols) {
    let names = join("\0");
    const entries = symbols.map(({ name, value = 0, size = 4, type = 6, local = false, defined = true }) => {
      const [nameAt, place] = [this.u32(names.length), this.words(value, size)];
      const kind = join([[(local ? 0 : 16) | type, 0]], this.u16(Number(defined)));
      names = join(names, `${name}\0`);
      return this.wordSize === 8 ? join(nameAt, kind, place) : join(nameAt, place, kind);
    });
    return [
      { name: ".symtab", type: 2, link: 2, bytes: join(entries) },
      { name: ".strtab", type: 3, bytes: names },
    ];
  }

  /** Header, program headers, each segment's bytes, then any sections. A segment's address may follow from its offset. */
  file({ type = 2, machine = MACHINES[this.arch], entry = 0, segments = [], sections = [] }) {
    const is64Bit = this.wordSize === 8;
    const [headerSize, segmentSize, sectionSize] = is64Bit ? [64, 56, 64] : [52, 32, 40];
    const bodies = [];
    let offset = headerSize + segmentSize * segments.length;
    const place = (bytes) => {
      bodies.push(padded(bytes));
      offset += bodies.at(-1).length;
      return offset - bodies.at(-1).length;
    };

    const programHeaders = segments.map(({ type = 1, flags = 6, bytes = join(), alignment = 4, ...segment }) => {
      const at = place(bytes);
      const address = segment.base === undefined ? (segment.address ?? 0) : segment.base + at;
      const extent = this.words(at, address, 0, bytes.length, segment.memorySize ?? bytes.length);
      const middle = is64Bit ? [this.u32(flags), extent] : [extent, this.u32(flags)];
      return join(this.u32(type), middle, this.words(alignment));
    });
    const all = sections.length ? [{ name: "", type: 0, bytes: join() }, ...sections, { name: ".names", type: 3 }] : [];
    const names = all.map(({ name }) => `${name}\0`).join("");
    const sectionHeaders = all.map(({ name, type, link = 0, bytes = join(names) }) =>
      join(
        this.u32(names.indexOf(`${name}\0`), type),
        this.words(0, 0, place(bytes), bytes.length),
        this.u32(link, 0),
        this.words(1, 0),
      ),
    );
    return join(
      "\x7fELF",
      [[is64Bit ? 2 : 1, this.littleEndian ? 1 : 2, 1], Buffer.alloc(9)],
      this.u16(type, machine),
      this.u32(1),
      this.words(entry, headerSize, all.length ? offset : 0),
      this.u32(0),
      this.u16(headerSize, segmentSize, segments.length, sectionSize, all.length, Math.max(0, all.length - 1)),
      programHeaders,
      bodies,
      sectionHeaders,
    );
  }
}
