import type { Scene } from "../recording.js";

/** For each part that is new or different, by id: the value it had before, if that was another. */
export type Changes = ReadonlyMap<string, string | undefined>;

function partsOf({ lanes }: Scene): Map<string, { value: string; detail?: string }> {
  const parts = lanes.flatMap(({ registers, slots, areas }) => [
    ...registers,
    ...slots,
    ...areas.map(({ id, preview = "" }) => ({ id, value: preview })),
    ...areas.flatMap(({ blocks }) => blocks.flatMap(({ variables }) => variables)),
  ]);
  return new Map(parts.map((part) => [part.id, part]));
}

export function changesBetween(previous: Scene | undefined, scene: Scene): Changes {
  const changes = new Map<string, string | undefined>();
  if (!previous) return changes;
  const before = partsOf(previous);
  for (const [id, { value, detail }] of partsOf(scene)) {
    const old = before.get(id);
    if (old?.value !== value) changes.set(id, old?.value);
    else if (old.detail !== detail) changes.set(id, undefined);
  }
  return changes;
}
