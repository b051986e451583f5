import { describe, expect, test } from "vitest";
import { formatReport } from "../../../src/inspect-api/index.js";
import { threadarea } from "../../support/commands.js";
import {
  C_VALUES,
  CPP_VALUES,
  crashedValues,
  displaysOf,
  expectValues,
  RUST_VALUES,
  warningsOf,
} from "../support/values.js";

const only = (report, thread = 0) => Object.values(report.threads[thread].variables)[0];

describe("C", () => {
  const crashed = () => crashedValues("c", "gcc -g $SOURCE -o program");

  test("a pointer stays a number, and what it leads to stands beside it", () => {
    const report = crashed().inspect();
    expectValues(report, { ...C_VALUES, release: "@ <free>" });
    expect(formatReport(report)).toMatch(/pthread key 0 +0x\w+ -> <table\+4> \(destructor free\)/);
    expect(report.threads[0].variables).toMatchObject({
      phase: { value: expect.any(Number), text: "parsing", contents: "parsing" },
      slot: { value: expect.any(Number), pointsTo: "table+8" },
      state: { value: { level: 5, delta: -3 } },
    });
  });

  test("without debug information, pointers are still named", () => {
    expect(displaysOf(crashedValues("c", "gcc $SOURCE -o program").inspect().threads[0])).toMatchObject({
      phase: expect.stringMatching(/ -> "parsing"$/),
      handler: expect.stringMatching(/ -> <on_event>$/),
    });
  });

  test.each([
    ["ctx.id", 41],
    ["ctx.grid[1][2]", 12],
    ["*ctx.grid", [0, 0, 0]],
    ["state.delta", -3],
    ["current->peer->port", 8080],
    ["(*(*current).next).id", 3],
    ["current->next->next->code", 9],
    ["current->tail[0x2]", 122],
    ["program:current[0] . peer.port", 8080],
    ["*slot", 12],
    ["slot[1]", 13],
    ["*current->peer->host", 101],
  ])("the path %s", (path, value) => {
    expect(crashed().inspect([path]).threads[0].variables).toEqual({ [path]: expect.objectContaining({ value }) });
  });

  test("a path that ends early in one thread has no value there", () => {
    const unavailable = "a part of the path is null";
    expect(only(crashed().inspect(["current->peer->port"]), 1)).toMatchObject({
      value: null,
      address: null,
      unavailable,
    });
  });

  test.each([
    ["ctx.name", "cannot follow ctx.name: struct has no member name; it has id, grid"],
    ["ctx.grid[2]", "short int[2][3] has no element 2"],
    ["*ratio", "double is not a pointer"],
    ["ratio[0]", "double has no elements"],
    ["*handler", "points to function, which has no value to show"],
    ["ctx.", "no thread-local variable is named ctx."],
  ])("the path %s is refused", (path, message) => {
    expect(() => crashed().inspect([path])).toThrow(message);
  });

  test("a path of thousands of steps is refused", () => {
    const path = `${"*".repeat(3000)}ctx${".id".repeat(3000)}`;
    expect(() => crashed().inspect([path])).toThrow("no thread-local variable is named");
  });

  test("the C library's own types are read, and leave `value` as it is without them", () => {
    const { variables } = crashed().inspect(["*tcache", "thread_arena", "libc.so.6:buffer"]).threads[0];
    expect(variables["*tcache"].value.counts).toHaveLength(64);
    expect(variables.thread_arena).toMatchObject({ type: "mstate", value: expect.any(Number) });
    expect(variables.buffer).toMatchObject({ type: "char[18]", value: null, contents: "" });
  });

  test("what is asked for by name is whole", () => {
    const { inspect } = crashed();
    expect(inspect().threads[0].variables.many).toMatchObject({ cut: true, display: expect.stringMatching(/…$/) });
    expect(only(inspect(["many"])).display).toMatch(/, 0, 4999\]$/);
    expect(only(inspect(["cursor"])).display).toMatch(/gave ENOSPC"$/);
  });

  test("the command folds what never changed, unless told otherwise", () => {
    const { core, exe } = crashed();
    const table = (...flags) => threadarea(["inspect", core, "--exe", exe, ...flags]).stdout;
    expect(table()).toMatch(/phase [^\n]*"parsing".*more folded/s);
    expect(table()).not.toContain("untouched");
    expect(table("--all").match(/untouched .* 7\n/g)).toHaveLength(2);
    expect(table("--var", "untouched").match(/untouched .* 7\n/g)).toHaveLength(2);
  });
});

describe("C++", () => {
  const crashed = () => crashedValues("cc", "g++ -g $SOURCE -o program");

  test("the library's types show their contents, and keep their members in `value`", () => {
    const report = crashed().inspect();
    expectValues(report, CPP_VALUES);
    expect(report.threads[0].variables).toMatchObject({
      "app::brief[abi:cxx11]": { text: "somebody", value: { _M_string_length: 8 } },
      "app::user": { contents: { name: "ada", scores: [7] }, value: { _M_t: expect.any(Object) } },
      "app::absent": { contents: null, label: "nullopt" },
    });
    expect(formatReport(report)).toMatch(/app::words\S* +0x\w+ +vector<string> +\["one", "two"\]/);
  });

  test("on a big-endian machine, with the string of before C++11", () => {
    const recipe = "mips-linux-gnu-g++ -g -static -D_GLIBCXX_USE_CXX11_ABI=0 $SOURCE -o program";
    expectValues(crashedValues("cc", recipe, "mips").inspect(), CPP_VALUES);
  });

  test("paths lead through them", () => {
    const paths = [
      "user->name",
      "user->inherited",
      "words[1]",
      "*present",
      "ring->next->next->id",
      "bits[2]",
      "numbers[3]",
    ];
    const { variables } = crashed().inspect(paths).threads[0];
    const beyond = "(index 3 is beyond its length, 3)";
    expect(paths.map((path) => variables[path].display)).toEqual(['"ada"', "6", '"two"', "9", "1", "1", beyond]);
  });

  test("a listing stops at its limits, and a name at far greater ones", () => {
    const { inspect } = crashed();
    const depth = (node) => (node ? 1 + depth(node.next) : 0);
    const sizes = ({ threads: [{ variables }] }) => [
      variables["app::huge[abi:cxx11]"].text.length,
      variables["app::thousand"].contents.length,
      depth(variables["app::chain"].contents),
    ];
    expect(sizes(inspect())).toEqual([4096, 200, 8]);
    const named = inspect(["huge", "thousand", "chain"]);
    expect(sizes(named)).toEqual([10_003, 1000, 64]);
    expect(warningsOf(named)).toEqual([expect.stringMatching(/^app::chain is not shown in full/)]);
  });
});

// The first is whichever release is on the PATH; the second is Debian's, whose types are built quite differently.
describe.each(["rustc -g $SOURCE -o program", "/usr/bin/rustc -g -O -C symbol-mangling-version=v0 $SOURCE -o program"])(
  "Rust: %s",
  (recipe) => {
    test("values are shown as the program sees them", () => {
      const report = crashedValues("rs", recipe).inspect();
      expectValues(report, RUST_VALUES);
      expect(displaysOf(report.threads[1])).toMatchObject({
        TICKET: "(uninitialised)",
        OWNER: "(uninitialised)",
        FIXED: "1",
      });
    });

    test("the names in the source choose them, and the keys stay as they were", () => {
      const { inspect } = crashedValues("rs", recipe);
      const { variables } = inspect(["TICKET"]).threads[0];
      expect(Object.keys(variables)).toEqual([expect.stringMatching(/^_R|::(__KEY|VAL|__RUST_STD_INTERNAL_VAL)$/)]);
      expect(Object.values(variables)).toMatchObject([
        { name: "values::TICKET", contents: 4201, value: expect.any(Object) },
      ]);
      const paths = ["values::PEER.port", "PAIR.1", "SHAPES[2].Rectangle.height", "SHAPES[0].Circle", "RING.next.id"];
      const parts = inspect(paths).threads[0].variables;
      expect(paths.map((path) => parts[path].display)).toEqual(["8080", "2", "5", "(the variant is Point)", "1"]);
    });
  },
);
