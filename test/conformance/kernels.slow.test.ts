import { test } from "vitest";
import { KERNELS } from "../../scripts/record/kernels.js";
import { recordProbes } from "../../scripts/record/probes.js";
import { expectRecorded } from "./support.js";

test.each(KERNELS.filter(({ suite, probes }) => suite && probes.length > 0))(
  "$release for $machine, from $suite, prints what was recorded",
  async (kernel) => expectRecorded(await recordProbes(kernel)),
);
