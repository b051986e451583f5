import type { VNode } from "preact";
import { releases } from "../../src/explain/index.js";
import { Choice } from "../controls.js";
import type { KernelChoice } from "../recording.js";

export const RELEASES: readonly string[] = releases();
export const NEWEST = RELEASES.at(-1) as string;
/** One from each side of what the examples show. */
const MILESTONES = ["2.6.32", "3.17", "3.19", "4.7", NEWEST];
const OTHERS = RELEASES.filter((release) => !MILESTONES.includes(release)).reverse();

interface Props {
  readonly kernel: KernelChoice;
  readonly hasWidth: boolean;
  readonly onChange: (kernel: KernelChoice) => void;
}

export function KernelPicker({ kernel, hasWidth, onChange }: Props): VNode {
  const isOther = OTHERS.includes(kernel.release);
  return (
    <div class="kernel-picker">
      <Choice
        label="Linux release"
        options={MILESTONES.map((release) => [release, release])}
        value={kernel.release}
        onChange={(release) => onChange({ ...kernel, release })}
      >
        <select
          aria-label="Another release"
          class={isOther ? "chosen" : undefined}
          value={isOther ? kernel.release : ""}
          onChange={({ currentTarget }) => onChange({ ...kernel, release: currentTarget.value })}
        >
          <option value="" disabled>
            other
          </option>
          {OTHERS.map((release) => (
            <option key={release}>{release}</option>
          ))}
        </select>
      </Choice>
      {hasWidth && (
        <Choice
          label="Kernel"
          options={([32, 64] as const).map((bits) => [bits, `${bits}-bit`])}
          value={kernel.bits}
          onChange={(bits) => onChange({ ...kernel, bits })}
        />
      )}
    </div>
  );
}

/** Names a kernel by what sets it apart from another. */
export function kernelName(kernel: KernelChoice, other: KernelChoice): string {
  return kernel.bits === other.bits ? kernel.release : `${kernel.bits}-bit ${kernel.release}`;
}
