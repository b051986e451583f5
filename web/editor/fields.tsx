import type { VNode } from "preact";
import { BIT_FIELDS } from "../../src/explain/index.js";
import { spellWord, WORD_HINT, WORDS, withWord } from "./state.js";
import { type EditorProps, TextBox } from "./text-box.js";

const CONTENTS = ["data", "expand-down data", "code", "conforming code"];

export function Fields({ desc, onChange }: EditorProps): VNode {
  return (
    <section class="panel fields" aria-label="Fields">
      <header>
        <h2>struct user_desc</h2>
      </header>
      <div class="body">
        {(["entry_number", "base_addr", "limit"] as const).map((name) => (
          <div key={name} class={`field of-${WORDS[name]}`}>
            <TextBox
              label={name}
              text={spellWord(desc, name)}
              parse={(text) => withWord(desc, name, text) ?? WORD_HINT}
              desc={desc}
              onChange={onChange}
            />
          </div>
        ))}
        {Object.entries(BIT_FIELDS).map(([name, [lowest, most]]) => {
          const value = Math.floor(desc.flags / lowest) & most;
          const set = (to: number): void =>
            onChange({ ...desc, flags: ((desc.flags & ~(lowest * most)) | (lowest * to)) >>> 0 });
          return (
            <div key={name} class="field of-flags">
              <label for={name}>{name}</label>
              {most === 1 ? (
                <input id={name} type="checkbox" checked={value === 1} onChange={() => set(1 - value)} />
              ) : (
                <select id={name} value={value} onChange={({ currentTarget }) => set(currentTarget.selectedIndex)}>
                  {CONTENTS.map((meaning, number) => (
                    <option key={meaning} value={number}>
                      {number}: {meaning}
                    </option>
                  ))}
                </select>
              )}
            </div>
          );
        })}
      </div>
    </section>
  );
}
