import { readdirSync, readFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { execute, threadarea } from "../../support/commands.js";
import { compile, triple } from "../../support/compile.js";
import { PACKAGED } from "../../support/debian.js";
import { runLikeQemu } from "../../support/like-qemu.js";
import { packagedRoot } from "../../support/packages.js";
import { scratchFolder } from "../../support/scratch.js";

const PIPELINES = `
  cd /tmp && /bin/busybox mkdir bin && /bin/busybox --install -s bin && PATH=/tmp/bin
  seq 1 300 | grep 7 | sort -rn | head -n 3 | tr '\\n' ' '
  yes | head -n 2
  mkdir -p tree/sub && echo $((6 * 7)) > tree/sub/file && ln -s sub/file tree/link
  tar cf - tree | gzip | gunzip | tar tf - | sort
  (cat tree/link; exit 3) | while read line; do echo "got $line"; done
  false & wait $!; echo "status $?"
  sed s/o/0/g <<END
here document, $(echo nested | awk '{ print toupper($0) }')
END`;

const PERL_THREADS = `
  use threads; use threads::shared;
  my $total :shared = 0;
  my $private = 1;
  my @threads = map { threads->create(sub { my $n = shift; $private += $n; for (1 .. 500) { lock $total; $total += $n } $private }, $_) } 1 .. 3;
  printf "%s %d %d %.10g\\n", join(",", map { $_->join } @threads), $private, $total, sqrt(2) / 3;`;

const SQL = `
  pragma journal_mode = wal;
  create table squares as with recursive n(i) as (select 1 union all select i + 1 from n where i < 2000) select i, i * i as square from n;
  create index by_square on squares(square);
  select count(*), sum(square), avg(square) from squares where square % 7 = 2;
  pragma integrity_check;`;

describe.each(PACKAGED)("Debian's %s", (arch) => {
  let sysroot = "";
  beforeAll(() => {
    sysroot = packagedRoot(arch);
  });

  test("busybox sh runs pipelines as it does on real Linux", () => {
    // qemu-user cannot start one guest program from another.
    const command = ["/bin/busybox", "sh", "-c", PIPELINES];
    const { status, stdout, stderr } = threadarea(["run", "-L", sysroot, ...command]);
    expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
    expect(stdout).toBe(
      "297 287 279 y\ny\ntree/\ntree/link\ntree/sub/\ntree/sub/file\ngot 42\nstatus 1\nhere d0cument, NESTED\n",
    );
  });

  test("xz -T2 compresses and decompresses", () => {
    const input = readFileSync(`${sysroot}/bin/busybox`).subarray(0, 300_000);
    const xz = [`${sysroot}/usr/bin/xz`, "-T2"];
    const packed = runLikeQemu(arch, [...xz, "-1", "--block-size=64KiB"], { sysroot, input }).bytes;
    expect(runLikeQemu(arch, [...xz, "-d"], { sysroot, input: packed }).bytes.equals(input)).toBe(true);
  });

  test("a program run without its sysroot is told which that is", () => {
    const { status, stderr } = threadarea(["run", `${sysroot}/usr/bin/xz`, "--version"]);
    expect(status).toBe(127);
    expect(stderr).toContain(`liblzma.so.5; grant it with -L ${sysroot}\n`);
  });

  test("perl runs threads", () => {
    // qemu-user looks in the sysroot for only some of the calls that perl makes.
    const modules = [`lib/${arch}-linux-gnu`, "share"].map((folder) => `-I${sysroot}/usr/${folder}/perl/5.36`);
    const { stdout } = runLikeQemu(arch, [`${sysroot}/usr/bin/perl`, ...modules, "-e", PERL_THREADS], { sysroot });
    expect(stdout).toBe("2,3,4 1 3000 0.4714045208\n");
  });

  test("sqlite3 writes a database that is sound", () => {
    const sqlite = `${sysroot}/usr/bin/sqlite3`;
    const folder = scratchFolder();
    const written = threadarea(["run", "-L", sysroot, "--dir", ".", sqlite, "test.db"], { input: SQL, cwd: folder });
    expect(written.stdout).toBe("wal\n572|764190570|1335997.5\nok\n");
    expect(readdirSync(folder)).toEqual(["test.db"]);
    const check = [sqlite, `${folder}/test.db`, "select max(square) from squares", "pragma integrity_check"];
    expect(runLikeQemu(arch, check, { sysroot, options: ["--dir", folder, "-E", "HOME=/tmp"] }).stdout).toBe(
      "4000000\nok\n",
    );
  });

  test.each(["static", "dynamic"])("musl runs threads in a %s program", (linking) => {
    const musl = `${arch}-linux-musl`;
    const lib = `${sysroot}/usr/lib/${musl}`;
    const link = linking === "static" ? "-static" : `-Wl,-dynamic-linker,/lib/ld-musl-${arch}.so.1`;
    const libgcc = execute(`${triple(arch)}-gcc`, ["-print-libgcc-file-name"]).stdout.trim();
    const flags = ["-O2", "-no-pie", "-nostdinc", "-nostdlib", link, `-I${sysroot}/usr/include/${musl}`, `-L${lib}`];
    const objects = [`${lib}/crt1.o`, `${lib}/crti.o`, "-lc", libgcc, `${lib}/crtn.o`];
    const program = compile(arch, "test/linux/run/programs/threads.c", [...flags, ...objects]);
    const { status, stdout } = threadarea(["run", "-L", sysroot, program]);
    expect({ status, stdout }).toEqual({
      status: 0,
      stdout: readFileSync("test/linux/run/programs/recordings/threads.6.1-i386.txt", "utf8"),
    });
  });
});
