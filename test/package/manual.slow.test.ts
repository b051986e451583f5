import { test } from "vitest";
import { expectSection, SECTIONS } from "./manual.js";

test.each(SECTIONS.filter(({ isSlow }) => isSlow))("$page: $title", expectSection);
