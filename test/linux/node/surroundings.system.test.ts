import { readdirSync } from "node:fs";
import { createServer } from "node:net";
import { describe, expect, onTestFinished, test } from "vitest";
import { QUICK_ENV, threadarea } from "../../support/commands.js";
import { scratchFolder } from "../../support/scratch.js";

// These run the host's own programs.
const run = (args, env = {}) => threadarea(["run", ...args], { env: { ...QUICK_ENV, ...env } });

describe("the environment", () => {
  test("-E NAME passes on what is set", () => {
    expect(run(["-E", "A", "-E", "UNSET", "-E", "B=", "env"], { A: "1=2" }).stdout).toBe("A=1=2\nB=\n");
  });

  test("--inherit-env passes on all but what -U names", () => {
    const { stdout } = run(["--inherit-env", "-U", "B", "-E", "C=new", "env"], { A: "1", B: "2", C: "3" });
    expect(stdout.match(/^[ABC]=.*/gm).sort()).toEqual(["A=1", "C=new"]);
  });
});

describe("qemu-user's spelling", () => {
  test("-0 and -strace, which are the program's own after its name", () => {
    const { stdout, stderr } = run(["-0", "-strace", "-strace", "cat", "/proc/self/cmdline", "--", "-strace"]);
    expect(stdout).toBe("-strace\0/proc/self/cmdline\0--\0-strace\0");
    expect(stderr).toContain("exit_group(1)");
  });

  test("QEMU_LD_PREFIX counts if it exists", () => {
    expect(run(["/bin/true"], { QEMU_LD_PREFIX: scratchFolder() }).stderr).toContain("ld-linux");
    expect(run(["/bin/true"], { QEMU_LD_PREFIX: "/no/such/folder" }).status).toBe(0);
  });
});

test("the guest's user has a name, unless a granted /etc has none for it", () => {
  expect(run(["id"]).stdout).toMatch(/^uid=1000\(guest\) gid=1000\(guest\)/);
  const etc = scratchFolder({ passwd: "other:x:7:7::/:/bin/sh\n" });
  expect(run(["--ro-dir", `${etc}::/etc`, "cat", "/etc/passwd"]).stdout).toBe("other:x:7:7::/:/bin/sh\n");
});

test("df finds a grant in mountinfo", () => {
  const grant = ["--dir", `${scratchFolder()}::/my data`];
  expect(run([...grant, "df", "--output=fstype,target", "/my data"]).stdout).toMatch(/^hostfs +\/my data$/m);
});

describe("a hint", () => {
  const hintFor = (script, ...options) => /^threadarea: .*/m.exec(run([...options, "sh", "-c", script]).stderr)?.[0];

  test("names a file of the system only if the guest blames it", () => {
    expect(hintFor("cd /etc; cat hosts 2>/dev/null; exit 1")).toBeUndefined();
    expect(hintFor("name=hosts; cat /etc/$name")).toContain("--ro-dir /etc");
  });

  test("leaves out a file that the guest did without", () => {
    const folder = scratchFolder({ file: "" });
    expect(hintFor(`test -e ${folder}/file`)).toContain(`--ro-dir ${folder}`);
    expect(hintFor(`test -e ${folder}/file; echo fine; exit 1`)).toBeUndefined();
  });

  test("names -E only if a variable was missed", () => {
    expect(hintFor("set -u; cd $HOME")).toContain("--inherit-env");
    expect(hintFor("set -u; cd $HOME; exit 1", "-E", "HOME=/tmp")).toBeUndefined();
  });
});

describe("sockets", () => {
  test("in a granted folder are not the host's", async () => {
    const folder = scratchFolder();
    const server = createServer();
    await new Promise((listening) => server.listen(`${folder}/host`, listening));
    onTestFinished(() => void server.close());
    const script = `
import os, socket
socket.socket(socket.AF_UNIX).bind("/data/guest")
print(sorted(os.listdir("/data")), socket.socket(socket.AF_UNIX).connect_ex("/data/host"))`;
    expect(run(["--dir", `${folder}::/data`, "/usr/bin/python3", "-c", script]).stdout).toBe("['guest', 'host'] 111\n");
    expect(readdirSync(folder)).toEqual(["host"]);
  });

  test("nested thousands deep are closed with the outermost", () => {
    const script = `
import os, resource, socket
resource.setrlimit(resource.RLIMIT_NOFILE, (4096, 4096))
end, held = os.pipe()
for _ in range(4000):
    sender, receiver = socket.socketpair()
    socket.send_fds(sender, [b"x"], [held])
    os.close(held)
    held = receiver.detach()
os.close(held)
print(os.read(end, 1))`;
    expect(run(["/usr/bin/python3", "-c", script]).stdout).toBe("b''\n");
  });

  test("serve Python's multiprocessing.Manager", () => {
    const script = `
import multiprocessing
with multiprocessing.Manager() as manager:
    shared = manager.list()
    child = multiprocessing.Process(target=shared.append, args=(42,))
    child.start(); child.join()
    print(shared)`;
    expect(run(["/usr/bin/python3", "-c", script])).toMatchObject({ status: 0, stdout: "[42]\n" });
  });
});
