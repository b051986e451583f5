import type { VNode } from "preact";
import { Flag, type UserDesc } from "../../src/area/index.js";
import { describe, releaseSpan, type Verdict } from "../../src/explain/index.js";
import { Choice, Notice } from "../controls.js";
import { ignoredNotice, type Route } from "../routes.js";
import { Bytes, DescriptorBits } from "./encodings.js";
import { Fields } from "./fields.js";
import { fromParams, toParams, USUAL } from "./state.js";

const EMPTY: UserDesc = { entryNumber: -1, base: 0, limit: 0, flags: Flag.READ_EXEC_ONLY | Flag.SEG_NOT_PRESENT };

const PRESETS: Readonly<Record<string, UserDesc>> = {
  "As glibc asks": USUAL,
  Empty: EMPTY,
  "All zeros": { ...EMPTY, flags: 0 },
  "Empty, with lm set": { ...EMPTY, flags: EMPTY.flags | Flag.LM },
  "16-bit": { ...USUAL, limit: 0xffff, flags: 0 },
  Code: { ...USUAL, flags: USUAL.flags | Flag.CODE },
};

export function Editor({ route }: { route: Route }): VNode {
  const { desc, ignored } = fromParams(route.params);
  const change = (next: UserDesc): void => route.set(toParams(next));
  const { summary, notes, verdicts } = describe({ kind: "user_desc", desc });
  const presets = Object.keys(PRESETS);
  return (
    <>
      <div class="sources">
        <Choice
          label="Start from"
          options={presets.map((name) => [name, name])}
          value={presets.find((name) => JSON.stringify(PRESETS[name]) === JSON.stringify(desc))}
          onChange={(name) => change(PRESETS[name])}
        />
      </div>
      <Notice text={ignoredNotice(ignored)} />
      <p class="summary" aria-live="polite">
        <b>{summary}.</b> {notes.join(" ")}
      </p>
      <div class="editor">
        <Fields desc={desc} onChange={change} />
        <Bytes desc={desc} onChange={change} />
        <DescriptorBits desc={desc} onChange={change} />
      </div>
      <div class="verdicts">
        {[...new Set(verdicts.map(({ kernel }) => kernel))].map((kernel) => (
          <Verdicts key={kernel} kernel={kernel} verdicts={verdicts.filter((verdict) => verdict.kernel === kernel)} />
        ))}
      </div>
    </>
  );
}

function Verdicts({ kernel, verdicts }: { kernel: string; verdicts: readonly Verdict[] }): VNode {
  return (
    <section class="panel" aria-label={kernel}>
      <header>
        <h2>What set_thread_area does on {kernel}</h2>
      </header>
      <dl>
        {verdicts.map((verdict) => (
          <div key={verdict.firstRelease} class={verdict.outcome}>
            <dt>{releaseSpan(verdict)}</dt>
            <dd>{verdict.text}</dd>
          </div>
        ))}
      </dl>
    </section>
  );
}
