import { test } from "vitest";
import { C_VALUES, CPP_VALUES, crashedValues, expectValues } from "../support/values.js";

test.each(
  [
    ["c", "clang -g -gsplit-dwarf -fdebug-types-section $SOURCE -o program; llvm-dwp *.dwo -o program.dwp; rm *.dwo"],
    ["c", "clang -gdwarf-4 $SOURCE -o program"],
    ["cc", "clang++ -std=c++17 -g $SOURCE -o program"],
    ["cc", "clang++ -std=c++17 -g -stdlib=libc++ -fdebug-types-section $SOURCE -o program"],
    ["c", "clang --target=aarch64-linux-gnu -g -static $SOURCE -o program", "aarch64"],
    ["cc", "aarch64-linux-gnu-g++ -g -static $SOURCE -o program", "aarch64"],
  ].map(([extension, recipe, arch]) => ({ extension, recipe, arch })),
)("$recipe", ({ extension, recipe, arch }) => {
  expectValues(crashedValues(extension, recipe, arch).inspect(), extension === "c" ? C_VALUES : CPP_VALUES);
});
