// What the terminal and the page both say.
import type { DlopenVerdict, Layout, LayoutModule } from "./report.js";

export const MODULE_HEADINGS = ["Module", "No.", "Bytes", "Align", "Offset", "Models", "Static room"];

export function moduleCells({ name, id, size, alignment, offset, models, reason }: LayoutModule): string[] {
  return [name, id ?? "-", size, alignment, offset ?? "-", models.join(", ") || "-", reason].map(String);
}

export function layoutTitle({ name, source, architecture, libc }: Layout): string {
  const linked = libc ? `${libc.name}${libc.version ? ` ${libc.version}` : ""}` : "statically linked";
  const how = { program: "", process: ", as the process has it", library: ", opened by a program with nothing else" };
  return `${name} (${architecture}, ${linked})${how[source]}`;
}

export function verdictText({ fits, needs, needsFor, refusal }: DlopenVerdict): string {
  if (!fits) return `does not fit: ${refusal?.explanation}`;
  return needs === 0
    ? "fits, and needs no static TLS"
    : `fits, and needs ${needs} bytes of static TLS, for ${needsFor.join(", ")}`;
}

/** What a library asks of every program that opens it. */
export function demandText({ source, dlopen: [own] }: Layout): string | undefined {
  if (source !== "library") return undefined;
  if (own.needs === 0) return "It asks for no static TLS, so no program will refuse it for want of room.";
  return `It asks for ${own.needs} bytes of static TLS, which it shares with all else that is opened. With musl it cannot be opened.`;
}
