// The order in which glibc relocates and unloads libraries decides which get room, and what is given back.

/** Puts each item before those that it depends on, but leaves the first in its place. */
export type Sort = <T>(items: readonly T[], dependencies: (item: T) => readonly T[], bound?: Edges<T>) => T[];

/** The items that one has bound symbols to without naming them as dependencies. Real dependencies take precedence. */
type Edges<T> = (item: T) => readonly T[];

const NONE = (): never[] => [];

/** From glibc 2.35: the reverse of the order in which depth-first walks, begun from the last item, finish. */
export function sortDepthFirst<T>(items: readonly T[], dependencies: Edges<T>, bound: Edges<T> = NONE): T[] {
  let sorted = reversePostorder(items, (item) => [...dependencies(item), ...bound(item).toReversed()]);
  if (items.some((item) => bound(item).length > 0)) sorted = reversePostorder(sorted, dependencies);
  return [items[0], ...sorted.filter((item) => item !== items[0])];
}

function reversePostorder<T>(items: readonly T[], edges: Edges<T>): T[] {
  const unseen = new Set(items);
  const finished: T[] = [];
  const path: { item?: T; rest: T[] }[] = [{ rest: [...items] }];
  while (path.length > 0) {
    const next = path[path.length - 1].rest.pop();
    if (next === undefined) {
      const item = path.pop()?.item;
      if (item !== undefined) finished.push(item);
    } else if (unseen.delete(next)) path.push({ item: next, rest: edges(next).toReversed() });
  }
  return finished.reverse();
}

/** Before 2.35: each item is moved behind the last that depends on it, until none is left or a cycle is evident. */
export function sortByMoving<T>(items: readonly T[], dependencies: Edges<T>, bound: Edges<T> = NONE): T[] {
  const [first, ...rest] = items;
  const wants = (user: T, item: T): boolean =>
    dependencies(user).includes(item) || (bound(user).includes(item) && !dependencies(item).includes(user));
  const users = new Map(rest.map((item) => [item, new Set(rest.filter((user) => wants(user, item)))]));
  for (let at = 0; at < rest.length; at++) {
    const tries = new Map<T, number>();
    do {
      const item = rest[at];
      tries.set(item, (tries.get(item) ?? 0) + 1);
      const lastUser = rest.findLastIndex((user) => users.get(item)?.has(user));
      if (lastUser <= at) break;
      rest.splice(lastUser, 0, ...rest.splice(at, 1));
    } while ((tries.get(rest[at]) ?? 0) <= rest.length - at);
  }
  return [first, ...rest];
}
