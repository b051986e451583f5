import { describe, test } from "vitest";
import { execute } from "../../support/commands.js";
import { compile, TEST_FLAGS } from "../../support/compile.js";
import { IS_X86_64_HOST, runLikeNative } from "../../support/like-native.js";

// QEMU, on which other programs are recorded, has neither RF nor AC nor the exceptions of SSE.
describe.runIf(IS_X86_64_HOST)("as on the host's processor and kernel", () => {
  test.for(["x86_64", "i386"])("signal frames on %s", (arch, { skip }) => {
    if (execute(compile(arch, "test/linux/run/programs/threads.c", TEST_FLAGS), []).status !== 0) skip();
    runLikeNative([compile(arch, "test/linux/arch/programs/x86-frames.c", TEST_FLAGS)]);
  });
});
