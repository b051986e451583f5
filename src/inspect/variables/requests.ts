// What `--var` asks for: a name, or a path from one.
import { InspectError } from "../../files/error.js";
import { type Path, parsePaths, Route } from "../values/path.js";
import { answersTo, type Variable } from "./list.js";
import type { VariableTypes } from "./types.js";

export interface Request {
  readonly text: string;
  readonly variables: readonly Variable[];
  readonly path?: Path;
}

/** One entry of a thread's `variables`. */
export interface Selection {
  readonly key: string;
  readonly variable: Variable;
}

/** Text that names a variable, such as `calls.1`, is not taken for a path. */
export function parseRequest(text: string, all: readonly Variable[]): Request {
  const named = (name: string): Variable[] => all.filter((variable) => answersTo(variable, name));
  const whole = named(text);
  for (const path of whole.length ? [] : parsePaths(text)) {
    const variables = named(text.slice(path.start, path.end));
    if (variables.length) return { text, variables, path };
  }
  return { text, variables: whole };
}

/** If several variables have the name, the path is followed from each whose type allows it. */
export function selectPath(
  { text, variables }: Request,
  path: Path,
  types: VariableTypes,
): (Selection & { route: Route })[] {
  const problems: string[] = [];
  const routes = variables.flatMap((variable) => {
    const type = types.of(variable);
    try {
      if (type) return [{ variable, route: new Route(type, path.steps) }];
      const [why = `no debug information of ${variable.module.name} describes it`] = types.warnings();
      problems.push(`${variable.key} has no type: ${why}`);
    } catch (error) {
      if (!(error instanceof InspectError)) throw error;
      problems.push(error.message);
    }
    return [];
  });
  if (routes.length === 0) throw new InspectError(`cannot follow ${text}: ${problems[0]}`);
  return routes.map((selection, index) => {
    const { key, module } = selection.variable;
    const name = key.startsWith(`${module.name}:`) ? key : `${module.name}:${key}`;
    return { ...selection, key: index === 0 ? text : text.slice(0, path.start) + name + text.slice(path.end) };
  });
}

/** Names the missing file that may hold the variable's name, or else suggests similar names. */
export function noSuchVariable(request: string, all: readonly Variable[], warnings: readonly string[]): InspectError {
  const wanted = request.toLowerCase();
  const names = all.map(({ key, name, readable }) => (readable === name ? key : readable));
  const similar = names.filter((name) => name.toLowerCase().includes(wanted) || wanted.includes(name));
  const hidden = warnings.find((warning) => warning.includes("no names"));
  const hint = similar.length ? `did you mean ${similar.slice(0, 5).join(", ")}?` : "leave out --var to list them all";
  return new InspectError(`no thread-local variable is named ${request}; ${hidden ?? hint}`);
}
