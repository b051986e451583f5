/** Something to do at a point on a `Timeline`. */
export class Alarm {
  /** In milliseconds. */
  due = 0;
  /** Its place in the timeline's heap, or -1 while it is not set. */
  position = -1;

  constructor(readonly fire: () => void) {}
}

/** A clock and the alarms set on it, kept in a binary heap. */
export abstract class Timeline {
  private readonly heap: Alarm[] = [];

  /** In milliseconds. */
  abstract now(): number;

  get nextDue(): number {
    return this.heap.length > 0 ? this.heap[0].due : Number.POSITIVE_INFINITY;
  }

  set(alarm: Alarm, due: number): void {
    this.cancel(alarm);
    alarm.due = due;
    this.settle(alarm, this.heap.push(alarm) - 1);
  }

  cancel(alarm: Alarm): void {
    const { position } = alarm;
    if (position < 0) return;
    alarm.position = -1;
    const last = this.heap.pop() as Alarm;
    if (last !== alarm) this.settle(last, position);
  }

  /** Fires the alarms that are due at `now`, earliest first. */
  fireUntil(now: number): void {
    while (this.nextDue <= now) {
      const alarm = this.heap[0];
      this.cancel(alarm);
      alarm.fire();
    }
  }

  /** Moves a hole at `start` up or down until `alarm` belongs in it. */
  private settle(alarm: Alarm, start: number): void {
    const { heap } = this;
    let hole = start;
    for (;;) {
      const parent = (hole - 1) >> 1;
      let next = 2 * hole + 1;
      if (next + 1 < heap.length && heap[next + 1].due < heap[next].due) next++;
      if (hole > 0 && heap[parent].due > alarm.due) next = parent;
      else if (next >= heap.length || heap[next].due >= alarm.due) break;
      heap[hole] = heap[next];
      heap[hole].position = hole;
      hole = next;
    }
    heap[hole] = alarm;
    alarm.position = hole;
  }
}
