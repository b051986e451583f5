import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Layout } from "../../src/inspect-api/index.js";
import { OPTIONAL_TUNABLE } from "../../src/layout/c-library.js";
import { printable } from "../../src/text/printable.js";
import { Notice } from "../controls.js";
import { DropTarget, FileButton } from "../player/file-inputs.js";
import example from "./example.json" with { type: "json" };
import type { LayoutAnswer } from "./job.js";
import { LayoutReport } from "./report.js";

interface Question {
  readonly files: readonly File[];
  readonly dlopen: readonly string[];
  /** As it was typed. */
  readonly tunable: string;
}

const NO_QUESTION: Question = { files: [], dlopen: [], tunable: "" };
const LIBRARY_NAME = /\.so(\.\d+)*$/;

/** Shows the static TLS of dropped files, or until there are some, a recorded example. */
export function LayoutView({ isShown }: { isShown: boolean }): VNode | null {
  const [question, setQuestion] = useState(NO_QUESTION);
  const answer = useAnswer(question);
  if (!isShown) return null;
  const add = (added: readonly File[]): void => {
    const byName = new Map([...question.files, ...added].map((file) => [file.name, file]));
    setQuestion({ ...question, files: [...byName.values()] });
  };
  const isExample = question.files.length === 0;
  return (
    <div class="layout">
      <DropTarget text="Drop a library, or a program or core with its libraries" onFiles={add} />
      <div class="sources">
        <p class="lesson">
          Code that uses the initial-exec model needs its variables at one offset from every thread's pointer. glibc
          keeps little room for that, and when it is gone dlopen says{" "}
          <code>cannot allocate memory in static TLS block</code>.
        </p>
        <p class="own-files">
          <span>drop yours anywhere</span>
          <FileButton text={isExample ? "Open a program, library or core…" : "Add files…"} onFiles={add} />
          {!isExample && (
            <button type="button" onClick={() => setQuestion(NO_QUESTION)}>
              Close all
            </button>
          )}
        </p>
      </div>
      {isExample ? (
        <LayoutReport layout={example as Layout} note="An example, recorded on Debian 12" />
      ) : (
        <>
          <Choices question={question} onChange={setQuestion} />
          {answer &&
            ("error" in answer ? <Notice text={answer.error} isError /> : <LayoutReport layout={answer.layout} />)}
        </>
      )}
    </div>
  );
}

function Choices({ question, onChange }: { question: Question; onChange: (question: Question) => void }): VNode {
  const { files, dlopen, tunable } = question;
  const toggle = (name: string): void =>
    onChange({
      ...question,
      dlopen: dlopen.includes(name) ? dlopen.filter((other) => other !== name) : [...dlopen, name],
    });
  return (
    <div class="sources">
      <fieldset class="choice">
        <legend>Tick the libraries that dlopen loads, in order</legend>
        <div class="pills">
          {files.map(({ name }) => (
            <label key={name}>
              <input
                type="checkbox"
                disabled={!LIBRARY_NAME.test(name)}
                checked={dlopen.includes(name)}
                onChange={() => toggle(name)}
              />{" "}
              {dlopen.includes(name) && `${dlopen.indexOf(name) + 1}. `}
              {printable(name)}
            </label>
          ))}
        </div>
      </fieldset>
      <label class="tunable">
        <code>{OPTIONAL_TUNABLE}=</code>
        <input
          type="text"
          inputMode="numeric"
          placeholder="512"
          value={tunable}
          onInput={({ currentTarget }) => onChange({ ...question, tunable: currentTarget.value.replace(/\D/g, "") })}
        />
      </label>
    </div>
  );
}

/** The last answer stays until the next has come. */
function useAnswer(question: Question): LayoutAnswer | undefined {
  const [answer, setAnswer] = useState<LayoutAnswer>();
  useEffect(() => {
    const { files, dlopen, tunable } = question;
    if (files.length === 0) return setAnswer(undefined);
    const worker = new Worker("layout-worker.js");
    worker.onmessage = ({ data }: MessageEvent<LayoutAnswer>): void => setAnswer(data);
    worker.onerror = ({ message }: ErrorEvent): void =>
      setAnswer({ error: message ?? "layout-worker.js cannot be loaded" });
    worker.postMessage({
      files,
      dlopen,
      env: tunable ? { GLIBC_TUNABLES: `${OPTIONAL_TUNABLE}=${Number(tunable)}` } : {},
    });
    return () => worker.terminate();
  }, [question]);
  return answer;
}
