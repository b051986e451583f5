// The static area as bars, for the terminal and the page. Each runs away from the thread pointer.
import { ABIS } from "../elf/index.js";
import type { Layout, Refusal, StaticCause } from "./report.js";

export interface BarPart {
  /** A refused block is drawn as far as it would reach: "refused" within the room, and "excess" beyond it. */
  readonly kind: StaticCause | "padding" | "free" | "refused" | "excess";
  readonly bytes: number;
  readonly module?: string;
}

export interface Bar {
  readonly title: string;
  readonly summary: string;
  readonly parts: readonly BarPart[];
}

/** What was loaded at start and the room for dlopen get a bar each, since either may dwarf the other. */
export function areaBars(layout: Layout): Bar[] {
  const { size, used, free, atStart, optional } = layout.staticTls;
  const shared = optional > 0 ? `, of which TLSDESC may take ${optional}` : "";
  const bars: Bar[] = [
    { title: "Loaded at start", summary: `${atStart} bytes`, parts: blocksBetween(layout, 0, atStart) },
    {
      title: "Room for dlopen",
      summary: `${size - atStart} bytes; ${free} are free${shared}`,
      parts: [...blocksBetween(layout, atStart, used), { kind: "free", bytes: free }],
    },
  ];
  return bars.map(withoutEmptyParts).filter(({ parts }) => parts.length > 0);
}

/** The room for dlopen at the moment when a block was refused for want of it. */
export function refusalBar({ module, size, cause, free, takenBy, lost }: Refusal): Bar | undefined {
  if (cause !== "room") return undefined;
  const takers = takenBy.map(
    ({ name, size, cause }) => `${name} (${size}${cause === "tlsdesc" ? ", by TLSDESC" : ""})`,
  );
  if (lost > 0) takers.push(`padding and closed libraries (${lost})`);
  return withoutEmptyParts({
    title: "The room then",
    summary: takers.length > 0 ? `taken by ${takers.join(", ")}` : "none was taken: the block is larger than all of it",
    parts: [
      ...takenBy.map(({ name, size, cause }) => ({ kind: cause, bytes: size, module: name })),
      { kind: "padding", bytes: lost },
      { kind: "refused", bytes: Math.min(size, free), module },
      { kind: "free", bytes: free - size },
      { kind: "excess", bytes: size - free, module },
    ],
  });
}

function withoutEmptyParts(bar: Bar): Bar {
  return { ...bar, parts: bar.parts.filter(({ bytes }) => bytes > 0) };
}

function blocksBetween({ architecture, modules }: Layout, from: number, to: number): BarPart[] {
  const { blocksAbove, pointerBias } = ABIS[architecture];
  const blocks = modules
    .flatMap(({ name, size, offset, cause }) =>
      offset === null || !cause
        ? []
        : { name, size, cause, start: blocksAbove ? offset + pointerBias : -offset - size },
    )
    .filter(({ start }) => start >= from && start < to)
    .sort((a, b) => a.start - b.start);
  let end = from;
  const parts = blocks.flatMap(({ name, size, cause, start }): BarPart[] => {
    const gap = start - end;
    end = start + size;
    return [
      { kind: "padding", bytes: gap },
      { kind: cause, bytes: size, module: name },
    ];
  });
  return [...parts, { kind: "padding", bytes: to - end }];
}
