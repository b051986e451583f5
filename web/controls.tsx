import type { ComponentChildren, VNode } from "preact";

interface ChoiceProps<T> {
  readonly label: string;
  readonly options: readonly (readonly [value: T, text: string])[];
  readonly value: T | undefined;
  readonly onChange: (value: T) => void;
  readonly children?: ComponentChildren;
}

/** Radio buttons drawn as a row of pills: Tab reaches the row, and the arrow keys choose. */
export function Choice<T extends string | number>({
  label,
  options,
  value,
  onChange,
  children,
}: ChoiceProps<T>): VNode {
  return (
    <fieldset class="choice">
      <legend>{label}</legend>
      <div class="pills">
        {options.map(([option, text]) => (
          <label key={option}>
            <input type="radio" name={label} checked={option === value} onChange={() => onChange(option)} />
            {text}
          </label>
        ))}
        {children}
      </div>
    </fieldset>
  );
}

export function Notice({ text, isError }: { text: string | undefined; isError?: boolean }): VNode | null {
  if (!text) return null;
  return (
    <p class={isError ? "notice error" : "notice"} role={isError ? "alert" : "note"}>
      {text}
    </p>
  );
}

/** The names whose values are true, as a `class` attribute. */
export function classes(always: string, optional: Readonly<Record<string, unknown>>): string {
  return [always, ...Object.keys(optional).filter((name) => optional[name])].join(" ");
}
