import { expect, test } from "vitest";
import { execute } from "../support/commands.js";

test.runIf(process.platform === "linux").each(["20.0.0", "21.7.3", "22.0.0"])(
  "Node %s runs a guest without a word of its own",
  (version) => {
    const env = { ...process.env, WITH_NODE_VERSION: version };
    const node = (...args) => execute("scripts/with-node-24", ["node", ...args], { env });
    expect(node("--version").stdout).toBe(`v${version}\n`);
    const outcome = node(process.env.THREADAREA_BIN, "run", "examples/programs/threads.i386");
    expect(outcome).toMatchObject({ status: 0, stderr: "" });
  },
);
