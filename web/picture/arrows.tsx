import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Cell } from "../recording.js";
import type { Changes } from "./changes.js";
import { type Box, bracket, curve, detour } from "./routing.js";

const TONES = ["plain", "changed", "inferred", "stale"] as const;
const SLOT_TRACKS = 3;

interface Arrow {
  readonly from: string;
  readonly to: string;
  readonly tone: (typeof TONES)[number];
  readonly path: string;
}

/** Lies over its parent, and joins the elements there whose `data-part` the cells' links name. */
export function Arrows({ cells, changes }: { cells: readonly Cell[]; changes: Changes }): VNode {
  const overlay = useRef<SVGSVGElement>(null);
  const [arrows, setArrows] = useState<readonly Arrow[]>([]);
  useLayoutEffect(() => {
    const canvas = overlay.current?.parentElement as HTMLElement;
    const draw = (): void => setArrows(measure(canvas, cells, changes));
    const observer = new ResizeObserver(draw);
    observer.observe(canvas);
    draw();
    return () => observer.disconnect();
  }, [cells, changes]);

  return (
    <svg class="arrows" ref={overlay} aria-hidden="true">
      {TONES.map((tone) => (
        <marker
          key={tone}
          id={`head-${tone}`}
          class={tone}
          viewBox="0 0 8 8"
          refX="7"
          refY="4"
          markerWidth="8"
          markerHeight="8"
          markerUnits="userSpaceOnUse"
          orient="auto"
        >
          <path d="M0 0L8 4L0 8z" />
        </marker>
      ))}
      {arrows.map(({ from, to, tone, path }) => (
        <path
          key={`${from} ${to}`}
          class={`arrow ${tone}`}
          d={path}
          marker-end={`url(#head-${tone})`}
          data-from={from}
          data-to={to}
        />
      ))}
    </svg>
  );
}

function measure(canvas: HTMLElement, cells: readonly Cell[], changes: Changes): Arrow[] {
  const { x, y } = canvas.getBoundingClientRect();
  const boxOf = (element: Element): Box => {
    const { left, right, top, bottom } = element.getBoundingClientRect();
    return { left: left - x, right: right - x, top: top - y, bottom: bottom - y };
  };
  const parts = new Map(
    [...canvas.querySelectorAll<HTMLElement>("[data-part]")].map((part) => [part.dataset.part, part]),
  );

  let detours = 0;
  const route = (source: Element, target: Element): string => {
    const [from, to] = [boxOf(source), boxOf(target)];
    const cell = source.parentElement as Element;
    // Each cell of a column has a track to itself.
    const track = [...(cell.parentElement as Element).children].indexOf(cell);
    const isFromRegister = source.closest(".registers") !== null;
    const skipsSlots = isFromRegister && target.closest(".areas") !== null;
    const isStacked = to.left < from.right;
    if (!skipsSlots) return isStacked ? bracket(from, to, isFromRegister ? "left" : "right", track) : curve(from, to);
    // These may cross several threads, so they take turns on two tracks of their own.
    const ownTrack = detours++ % 2;
    if (isStacked) return bracket(from, to, "right", SLOT_TRACKS + ownTrack);
    const slots = source.closest(".lane")?.querySelector(".slots:not(:empty)");
    return slots ? detour(from, to, boxOf(slots), ownTrack) : curve(from, to);
  };

  return cells.flatMap(({ id, links }) =>
    links.flatMap(({ to, kind }): Arrow[] => {
      const [source, target] = [parts.get(id), parts.get(to)];
      const tone = kind === "plain" && changes.has(id) ? "changed" : kind;
      return source && target ? [{ from: id, to, tone, path: route(source, target) }] : [];
    }),
  );
}
