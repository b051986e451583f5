import type { VNode } from "preact";
import { useId, useState } from "preact/hooks";
import type { UserDesc } from "../../src/area/index.js";

export interface EditorProps {
  readonly desc: UserDesc;
  readonly onChange: (desc: UserDesc) => void;
}

interface Props extends EditorProps {
  readonly label: string;
  readonly text: string;
  readonly placeholder?: string;
  /** A string says what is wrong. */
  readonly parse: (text: string) => UserDesc | string;
}

/** Takes effect as it is typed in. What was typed stays, right or wrong, until the value is changed from elsewhere. */
export function TextBox({ label, text, placeholder, parse, desc, onChange }: Props): VNode {
  const id = useId();
  const [typed, setTyped] = useState<{ text: string; problem?: string; belongsTo: string }>();
  const draft = typed?.belongsTo === JSON.stringify(desc) ? typed : undefined;
  if (typed && !draft) setTyped(undefined);

  const type = (input: string): void => {
    const result = input === text ? desc : parse(input);
    const isWrong = typeof result === "string";
    setTyped({
      text: input,
      problem: isWrong ? result : undefined,
      belongsTo: JSON.stringify(isWrong ? desc : result),
    });
    if (!isWrong) onChange(result);
  };
  return (
    <>
      <label for={id}>{label}</label>
      <input
        id={id}
        type="text"
        spellcheck={false}
        autocomplete="off"
        placeholder={placeholder}
        value={draft?.text ?? text}
        aria-invalid={draft?.problem !== undefined}
        aria-describedby={`${id}-problem`}
        onInput={({ currentTarget }) => type(currentTarget.value)}
      />
      <small id={`${id}-problem`} class="problem" aria-live="polite">
        {draft?.problem}
      </small>
    </>
  );
}
