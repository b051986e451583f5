// The shapes of arrows, given where the boxes ended up.

export interface Box {
  readonly left: number;
  readonly right: number;
  readonly top: number;
  readonly bottom: number;
}

type Point = readonly [x: number, y: number];

const CORNER = 8;
const CLEARANCE = 13;
const TRACK = 5;
/** Room for the arrowhead. */
const GAP = 2;

const middle = ({ top, bottom }: Box): number => (top + bottom) / 2;

/** Between neighbouring columns. */
export function curve(from: Box, to: Box): string {
  const [start, end] = [from.right, to.left - GAP];
  const bend = (start + end) / 2;
  return `M${start} ${middle(from)}C${bend} ${middle(from)} ${bend - 4} ${middle(to)} ${end - 8} ${middle(to)}H${end}`;
}

/** Around the bottom of `obstacle`. It arrives below the middle, where a curve may be arriving too. */
export function detour(from: Box, to: Box, obstacle: Box, track: number): string {
  const offset = CLEARANCE + track * TRACK;
  const [out, back, under] = [from.right + offset, obstacle.right + offset, obstacle.bottom + offset - 2];
  const [start, end] = [from.bottom - 4, to.bottom - 3];
  return rounded([
    [from.right, start],
    [out, start],
    [out, under],
    [back, under],
    [back, end],
    [to.left - GAP, end],
  ]);
}

/** In a narrow window the columns are stacked, and arrows run down the margins. */
export function bracket(from: Box, to: Box, side: "left" | "right", track: number): string {
  const outwards = side === "left" ? -1 : 1;
  const x = outwards * (Math.max(outwards * from[side], outwards * to[side]) + CLEARANCE + track * TRACK);
  return rounded([
    [from[side], middle(from)],
    [x, middle(from)],
    [x, middle(to)],
    [to[side] + outwards * GAP, middle(to)],
  ]);
}

function rounded(points: readonly Point[]): string {
  const corners = points.slice(1, -1).map((corner, i) => {
    return `L${towards(corner, points[i])}Q${corner} ${towards(corner, points[i + 2])}`;
  });
  return `M${points[0]}${corners.join("")}L${points.at(-1)}`;
}

function towards([x, y]: Point, [toX, toY]: Point): Point {
  const share = Math.min(0.5, CORNER / Math.hypot(toX - x, toY - y));
  return [x + (toX - x) * share, y + (toY - y) * share];
}
