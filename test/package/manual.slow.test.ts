import { test } from "vitest";
import { readMessages } from "../support/read-messages.js";
import { expectSection, SECTIONS } from "./manual.js";

test.each(SECTIONS.filter(({ isSlow }) => isSlow))("$page: $title", async (section) => {
  await readMessages();
  await expectSection(section);
});
