import { describe, expect, test } from "vitest";
import { threadarea } from "../../support/commands.js";
import { compile } from "../../support/compile.js";
import { IS_X86_64_HOST, runLikeNative } from "../../support/like-native.js";

const SHELL = `
  declare -A seen; for word in b a b; do seen[$word]=$((seen[$word] + (1 << 40))); done
  echo "\${seen[a]} \${seen[b]}" > sums; trap 'echo trapped' USR1; kill -USR1 $$
  (sleep 0.01; exit 3) & wait $!; echo "status $?"; tr ' ' '\\n' < sums | sort -r; ls -R`;

const PERL = String.raw`
  my %length = map { $_ => length } qw(thread area); printf "%s=%d\n", $_, $length{$_} for sort keys %length;
  printf "%d %.15g %s\n", 2**62 + 1, exp(1), unpack("H*", pack("q", -2)); fork or exit 7; wait; print $? >> 8, "\n"`;

const PYTHON = `
import threading
own = threading.local()
def work(n): own.n = n; print(own.n, 7 ** (30 * n), n / 7)
for n in (1, 2): thread = threading.Thread(target=work, args=(n,)); thread.start(); thread.join()
print(hasattr(own, "n"))`;

describe.runIf(IS_X86_64_HOST)("as on the host", () => {
  test("bash", () => runLikeNative(["bash", "-c", SHELL], { files: { "folder/file": "" } }));
  test("perl", () => runLikeNative(["perl", "-e", PERL]));
  test("python3", () => runLikeNative(["python3", "-c", PYTHON]));

  test("a command behind /etc/alternatives gets a hint", () => {
    expect(threadarea(["run", "sh", "-c", "/usr/bin/awk"]).stderr).toContain(
      "grant it with --ro-dir /etc/alternatives",
    );
  });

  test("a static PIE", () => {
    runLikeNative([compile("x86_64", "test/linux/run/programs/threads.c", ["-O2", "-static-pie", "-pthread"])]);
  });

  test.each([
    ["static", "-static"],
    ["dynamic", "-Wl,-dynamic-linker,/lib/ld-musl-x86_64.so.1"],
  ])("a %s program with musl", (_, linking) => {
    const specs = ["-specs", "/usr/lib/x86_64-linux-musl/musl-gcc.specs"];
    runLikeNative([compile("x86_64", "test/linux/run/programs/threads.c", ["-O2", "-pthread", ...specs, linking])]);
  });

  test("AddressSanitizer passes a sound program", () => {
    runLikeNative([compile("x86_64", "test/linux/run/programs/sanitized.c", ["-g", "-fsanitize=address", "-pthread"])]);
  });
});
