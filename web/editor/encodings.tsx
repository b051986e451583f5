import type { VNode } from "preact";
import { Descriptor, encodeUserDesc } from "../../src/area/index.js";
import { hexBytes, hexDescriptor } from "../../src/explain/index.js";
import { descriptorBits, descriptorRows, flipped } from "./layout.js";
import { fromPasted, WORDS } from "./state.js";
import { type EditorProps, TextBox } from "./text-box.js";

const ROWS = descriptorRows();

export function Bytes({ desc, onChange }: EditorProps): VNode {
  const bytes = encodeUserDesc(desc);
  return (
    <section class="panel bytes" aria-label="Bytes">
      <header>
        <h2>Its 16 bytes</h2>
      </header>
      <div class="body">
        <dl>
          {Object.entries(WORDS).map(([name, word], index) => (
            <div key={name} class={`of-${word}`}>
              <dt>
                +{4 * index} {name}
              </dt>
              <dd>{hexBytes(bytes.subarray(4 * index, 4 * index + 4))}</dd>
            </div>
          ))}
        </dl>
        <TextBox
          label="Paste one from strace, gdb or xxd"
          text=""
          placeholder="{entry_number=-1, …"
          parse={fromPasted}
          desc={desc}
          onChange={onChange}
        />
      </div>
    </section>
  );
}

/** The bits can be clicked. Each can also be edited as a field, so the keyboard's focus skips them. */
export function DescriptorBits({ desc, onChange }: EditorProps): VNode {
  const value = descriptorBits(desc);
  return (
    <section class="panel descriptor" aria-label="GDT entry">
      <header>
        <h2>The GDT entry</h2>
        <code>{hexDescriptor(Descriptor.fromUserDesc(desc))}</code>
      </header>
      <div class="body">
        {ROWS.map((runs) => (
          <div key={runs[0].bits[0].position} class="bit-row">
            <small>{runs[0].bits[0].position}</small>
            {runs.map(({ word, label, bits }) => (
              <div key={bits[0].position} class={`run of-${word}`} style={{ gridColumn: `span ${bits.length}` }}>
                {bits.map(({ position, origin }) => (
                  <button
                    key={position}
                    type="button"
                    tabIndex={-1}
                    title={`bit ${position}: ${origin ? `from ${origin.field}` : "chosen by the kernel"}`}
                    disabled={!origin}
                    onClick={() => origin && onChange(flipped(desc, origin))}
                  >
                    {`${(value >> BigInt(position)) & 1n}`}
                  </button>
                ))}
                <small>{label}</small>
              </div>
            ))}
          </div>
        ))}
        <p>
          Click a bit to flip it; the kernel chooses the grey ones. Whether this entry is stored depends on the release.
        </p>
      </div>
    </section>
  );
}
