import type { VNode } from "preact";
import type { DlopenVerdict, Layout } from "../../src/inspect-api/index.js";
import { areaBars, type Bar, type BarPart, refusalBar } from "../../src/layout/bars.js";
import { demandText, layoutTitle, MODULE_HEADINGS, moduleCells, verdictText } from "../../src/layout/wording.js";
import { printable } from "../../src/text/printable.js";
import { Notice } from "../controls.js";

const KINDS: Readonly<Record<BarPart["kind"], string>> = {
  start: "loaded at start",
  "initial-exec": "initial-exec",
  tlsdesc: "TLSDESC",
  padding: "padding",
  free: "free",
  refused: "refused",
  excess: "past the end",
};

export function LayoutReport({ layout, note }: { layout: Layout; note?: string }): VNode {
  const { modules, dlopen, mends: fixes, warnings } = layout;
  const demand = demandText(layout);
  return (
    <>
      {warnings.map((warning) => (
        <Notice key={warning} text={printable(warning)} />
      ))}
      <section class="panel">
        <header>
          <h2>{printable(layoutTitle(layout))}</h2>
          <small>{note}</small>
        </header>
        <div class="body">
          {areaBars(layout).map((bar) => (
            <BarFigure key={bar.title} bar={bar} />
          ))}
          <div class="modules">
            <table>
              <thead>
                <tr>
                  {MODULE_HEADINGS.map((heading) => (
                    <th key={heading}>{heading}</th>
                  ))}
                </tr>
              </thead>
              <tbody>
                {modules.map((module, row) => (
                  <tr key={row} data-kind={module.static && module.offset === null ? "refused" : module.cause}>
                    {moduleCells(module).map((cell, column) => (
                      <td key={column}>{printable(cell)}</td>
                    ))}
                  </tr>
                ))}
              </tbody>
            </table>
          </div>
        </div>
      </section>
      {dlopen.length > 0 && (
        <section class="panel">
          <header>
            <h2>dlopen</h2>
          </header>
          <div class="body">
            {dlopen.map((verdict, index) => (
              <Verdict key={index} verdict={verdict} />
            ))}
            {demand && <p>{demand}</p>}
            {fixes.length > 0 && (
              <div class="fixes">
                <h3>Any one of these makes all fit</h3>
                <ul>
                  {fixes.map(({ description }) => (
                    <li key={description}>{printable(description)}</li>
                  ))}
                </ul>
              </div>
            )}
          </div>
        </section>
      )}
    </>
  );
}

function Verdict({ verdict }: { verdict: DlopenVerdict }): VNode {
  const bar = verdict.refusal && refusalBar(verdict.refusal);
  return (
    <div class={verdict.fits ? "opening fits" : "opening fails"}>
      <p>
        <b>{printable(verdict.name)}</b> {printable(verdictText(verdict))}
      </p>
      {bar && <BarFigure bar={bar} />}
    </div>
  );
}

function BarFigure({ bar: { title, summary, parts } }: { bar: Bar }): VNode {
  return (
    <figure>
      <figcaption>
        <b>{title}</b> {printable(summary)}
      </figcaption>
      <ol class="bar">
        {parts.map(({ kind, bytes, module }, index) => {
          const name = kind === "excess" || !module ? KINDS[kind] : printable(module);
          return (
            <li
              key={index}
              data-kind={kind}
              style={{ flexGrow: bytes }}
              title={`${name}: ${bytes} bytes${module ? `, ${KINDS[kind]}` : ""}`}
            >
              <span>{name}</span> <small>{bytes}</small>
            </li>
          );
        })}
      </ol>
    </figure>
  );
}
