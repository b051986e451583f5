import type { VNode } from "preact";
import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import { printable } from "../../src/text/printable.js";
import { classes } from "../controls.js";
import type { Recording } from "../recording.js";

interface Props {
  readonly recording: Recording;
  /** Later lines are dimmed. */
  readonly linesSoFar: number;
  /** The output on another kernel. Lines that it lacks are marked. */
  readonly baseline: string | undefined;
  readonly isRunning: boolean;
  readonly onToggle: () => void;
}

/** Tabs and line ends take effect. Every other control character is spelled out. */
function linesOf(output: string): string[] {
  const lines = output.split(/\r*\n/);
  if (lines.at(-1) === "") lines.pop();
  return lines.map((line) => line.split("\t").map(printable).join("\t"));
}

export function Terminal({ recording, linesSoFar, baseline, isRunning, onToggle }: Props): VNode {
  const { output, omitted, ending } = recording;
  const screen = useRef<HTMLDivElement>(null);
  const text = useMemo(() => {
    const others = baseline === undefined ? undefined : new Set(linesOf(baseline));
    return linesOf(output).map((line, index) => (
      <div key={index} class={classes("line", { later: index >= linesSoFar, differs: others && !others.has(line) })}>
        {line}
      </div>
    ));
  }, [output, baseline, linesSoFar]);

  useLayoutEffect(() => {
    const box = screen.current as HTMLElement;
    const next = box.querySelector<HTMLElement>(".later");
    box.scrollTop = next ? next.offsetTop - box.clientHeight * 0.75 : box.scrollHeight;
  }, [text]);

  return (
    <section class="panel terminal" aria-label="Terminal">
      <header>
        <h2>Output</h2>
        <button type="button" class={isRunning ? "stop" : undefined} onClick={onToggle}>
          {isRunning ? "Stop" : "Run again"}
        </button>
      </header>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard must reach it */}
      <div class="screen" ref={screen} tabIndex={0}>
        {text}
      </div>
      {omitted.bytes > 0 && <p class="omitted">{omitted.bytes.toLocaleString("en")} more bytes were not kept.</p>}
      <p class={`ending ${isRunning ? "" : ending?.kind}`} role="status">
        {isRunning ? "Running…" : ending?.text}
      </p>
    </section>
  );
}
