import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { classes, Notice } from "../controls.js";
import type { Area, Block, Cell, Lane, Scene, Variable } from "../recording.js";
import { Arrows } from "./arrows.js";
import { type Changes, changesBetween } from "./changes.js";

const THREADS_AT_A_TIME = 16;
/** A C library brings many variables of its own. Beyond this many, the rest of a block is folded away. */
const VARIABLES_AT_FIRST = 6;

interface Props {
  readonly scene: Scene;
  readonly previous: Scene | undefined;
  /** The thread that this step is about. */
  readonly subject: number;
}

export function Picture({ scene, previous, subject }: Props): VNode {
  const [laneCount, setLaneCount] = useState(THREADS_AT_A_TIME);
  const [isUnfolded, setUnfolded] = useState(false);
  const lanes = scene.lanes.slice(0, laneCount);
  const changes = changesBetween(previous, scene);
  const cells = lanes.flatMap(({ registers, slots }) => [...registers, ...slots]);
  const blocks = lanes.flatMap(({ areas }) => areas.flatMap((area) => area.blocks));
  const hasProcesses = lanes.some(({ pid }) => pid !== lanes[0].pid);
  const hasSelectors = lanes.some(({ registers }) => registers[0]?.value);

  return (
    <div class="picture">
      {scene.warnings.map((warning) => (
        <Notice key={warning} text={warning} />
      ))}
      <div class="headings" aria-hidden="true">
        <span>{hasSelectors ? "Selector" : "Reached by"}</span>
        <span>{hasSelectors ? "The thread's slots" : "Kept by the kernel"}</span>
        <span>Memory</span>
      </div>
      <div class="canvas">
        {lanes.map((lane) => (
          <section
            key={lane.tid}
            class={classes("lane", { active: lane.tid === subject })}
            aria-label={`Thread ${lane.tid}`}
          >
            <h3>
              Thread {lane.tid}
              {lane.name && <small class="process"> {lane.name}</small>}
              {hasProcesses && <small class="process"> process {lane.pid}</small>}
            </h3>
            <LaneParts lane={lane} changes={changes} isUnfolded={isUnfolded} />
          </section>
        ))}
        <Arrows cells={cells} changes={changes} />
      </div>
      <div class="legend">
        {changes.size > 0 && <span class="key changed">changed since the step before</span>}
        {cells.some(isStale) && <span class="key stale">the base the processor is using, which is not the slot's</span>}
        {scene.hiddenThreads > 0 && <span>{scene.hiddenThreads} more threads are not drawn</span>}
        {blocks.some(({ variables }) => variables.length > VARIABLES_AT_FIRST) && (
          <label>
            <input type="checkbox" checked={isUnfolded} onChange={() => setUnfolded(!isUnfolded)} /> Show all variables
          </label>
        )}
        {scene.lanes.length > laneCount && (
          <button type="button" onClick={() => setLaneCount(2 * laneCount)}>
            Show more of the {scene.lanes.length} threads
          </button>
        )}
      </div>
    </div>
  );
}

const isStale = ({ links }: Cell): boolean => links.some(({ kind }) => kind === "stale");

interface Detail {
  readonly changes: Changes;
  readonly isUnfolded: boolean;
}

function LaneParts({ lane, ...detail }: { lane: Lane } & Detail): VNode {
  const boxes = (cells: readonly Cell[]): VNode[] =>
    cells.map((cell) => <CellBox key={cell.id} cell={cell} isChanged={detail.changes.has(cell.id)} />);
  return (
    <>
      <div class="registers">{boxes(lane.registers)}</div>
      <div class="slots">{boxes(lane.slots)}</div>
      <div class="areas">
        {lane.areas.map((area) => (
          <AreaBox key={area.id} area={area} {...detail} />
        ))}
        {lane.note && <p class="note">{lane.note}.</p>}
      </div>
    </>
  );
}

function CellBox({ cell, isChanged }: { cell: Cell; isChanged: boolean }): VNode {
  return (
    <div class={classes("cell", { empty: cell.isEmpty, changed: isChanged, stale: isStale(cell) })}>
      <div class="pair" data-part={cell.id}>
        <b>{cell.label}</b> <code>{cell.value}</code>
      </div>
      {cell.detail && <small>{cell.detail}</small>}
    </div>
  );
}

function AreaBox({ area, ...detail }: { area: Area } & Detail): VNode {
  const { id, address, preview, blocks, hiddenVariables } = area;
  return (
    <div class={classes("area", { tls: blocks.length > 0, changed: detail.changes.has(id) })}>
      <div class="pair" data-part={id}>
        <code>{address}</code>{" "}
        {blocks.length > 0 ? <small>thread pointer</small> : <code class="preview">{preview}</code>}
      </div>
      {blocks.map((block) => (
        <BlockTable key={block.heading} block={block} {...detail} />
      ))}
      {detail.isUnfolded && hiddenVariables > 0 && <small>threadarea inspect shows {hiddenVariables} more</small>}
    </div>
  );
}

function BlockTable({ block, changes, isUnfolded }: { block: Block } & Detail): VNode {
  const { heading, bytes, variables } = block;
  const isNews = ({ id, name }: Variable): boolean => changes.get(id) !== undefined && !name.startsWith("_");
  const drawn = variables.filter((variable, index) => isUnfolded || index < VARIABLES_AT_FIRST || isNews(variable));
  return (
    <div class="block">
      <small>{heading}</small>
      {bytes && <code>{bytes}</code>}
      <dl>
        {drawn.map(({ id, name, address, value }) => (
          <div key={id} class={classes("variable", { changed: changes.get(id) })} title={address ?? undefined}>
            <dt>{name}</dt>
            <dd>
              {changes.get(id) && <del>{changes.get(id)}</del>} <span>{value}</span>
            </dd>
          </div>
        ))}
      </dl>
      {drawn.length < variables.length && <small>and {variables.length - drawn.length} more</small>}
    </div>
  );
}
