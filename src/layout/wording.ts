// What the terminal and the page both say.
import { baseName } from "../files/paths.js";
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

export function verdictText({ name, needs, needsFor, optional, refusal }: DlopenVerdict): string {
  if (refusal) return `does not fit: ${refusal.explanation}`;
  const isOwn = needsFor.every((owner) => owner === baseName(name));
  const needed =
    needs === 0 ? "no static TLS" : `${needs} bytes of static TLS${isOwn ? "" : `, for ${needsFor.join(", ")}`}`;
  return `fits, and needs ${needed}${optional > 0 ? `; TLSDESC takes ${optional} bytes that it could do without` : ""}`;
}

/** What a library asks of every program that opens it. */
export function demandText({ source, dlopen: [own] }: Layout): string | undefined {
  if (source !== "library") return undefined;
  if (own.needs === 0) return "It asks for no static TLS, so no program will refuse it for want of room.";
  return `It asks for ${own.needs} bytes of static TLS. With glibc it shares the room with all else that is opened; musl refuses it.`;
}
