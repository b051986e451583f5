import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { classes } from "../controls.js";
import { differs, type Row } from "./comparison.js";

interface Props {
  readonly rows: readonly Row[];
  readonly position: number;
  readonly omitted: number;
  /** The kernels being compared, if two are. */
  readonly names: { readonly own: string; readonly other: string } | undefined;
  readonly onSeek: (position: number) => void;
}

export function StepList({ rows, position, omitted, names, onSeek }: Props): VNode {
  const list = useRef<HTMLOListElement>(null);
  useLayoutEffect(() => {
    const box = list.current;
    const current = box?.querySelector<HTMLElement>("[aria-current]");
    if (!box || !current) return;
    if (box.contains(document.activeElement)) current.focus({ preventScroll: true });
    // scrollIntoView would move the whole page as well.
    const top = current.offsetTop - box.scrollTop;
    if (top < 0 || top + current.offsetHeight > box.clientHeight)
      box.scrollTop = current.offsetTop - box.clientHeight / 2;
  }, [position, rows.length]);

  const onKeyDown = (event: KeyboardEvent): void => {
    const moves: Record<string, number> = { ArrowUp: position - 1, ArrowDown: position + 1, Home: 0, End: rows.length };
    if (!Object.hasOwn(moves, event.key)) return;
    event.preventDefault();
    onSeek(moves[event.key]);
  };
  return (
    <section class="panel steps" aria-label="Steps">
      <header>
        <h2>Steps</h2>
        {names && (
          <p class="difference" role="status">
            {rows.some(differs) ? `${names.own} differs from` : `${names.own} is the same as`} {names.other}
          </p>
        )}
      </header>
      <ol ref={list}>
        {rows.map((row) => {
          const { index, otherIndex, step } = row;
          const only = differs(row) ? (index === undefined ? names?.other : names?.own) : undefined;
          return (
            <li
              key={`${index} ${otherIndex}`}
              class={classes(step.kind, { differs: only, absent: index === undefined })}
            >
              <button
                type="button"
                disabled={index === undefined}
                aria-current={index === position ? "step" : undefined}
                tabIndex={index === position ? 0 : -1}
                onClick={() => onSeek(index as number)}
                onKeyDown={onKeyDown}
              >
                <span class="tid" title={`thread ${step.tid}`}>
                  {step.tid}
                </span>
                <b>{step.title}</b>
                {only && <span class="only">only {only}</span>}
                <span class="detail">{step.detail}</span>
              </button>
            </li>
          );
        })}
      </ol>
      {omitted > 0 && <p class="omitted">{omitted.toLocaleString("en")} more events were not recorded.</p>}
    </section>
  );
}
