/** Translates bits that an architecture keeps elsewhere than i386. */
export class Bits {
  private readonly moves: [number, number][];

  /** `moved` gives the architecture's own value for each i386 value. */
  constructor(moved: Record<number, number> = {}) {
    this.moves = Object.entries(moved).map(([common, own]) => [Number(common), own]);
  }

  fromGuest(value: number): number {
    return this.translate(value, 1, 0);
  }

  toGuest(value: number): number {
    return this.translate(value, 0, 1);
  }

  private translate(value: number, from: number, to: number): number {
    let kept = value;
    let moved = 0;
    for (const move of this.moves) {
      kept &= ~(move[0] | move[1]);
      if (value & move[from]) moved |= move[to];
    }
    return kept | moved;
  }
}
