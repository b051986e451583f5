// The page's state in the URL's fragment, such as #threads?example=stale&kernel=3.17. No server ever sees a fragment.

import { useEffect, useState } from "preact/hooks";

export type View = "threads" | "layout" | "user_desc";

export interface Route {
  readonly params: URLSearchParams;
  /** Also makes this the current view. */
  set(params: Record<string, string>): void;
}

interface Routes {
  readonly current: View;
  href(view: View): string;
  of(view: View): Route;
}

/** Each view's last query is remembered, so that a visit to another loses nothing. */
type State = { readonly current: View } & Readonly<Record<View, string>>;

function withLocation(state: State): State {
  const [, name, query] = /^#?([^?]*)\??(.*)$/s.exec(location.hash) as RegExpExecArray;
  const current = name === "layout" || name === "user_desc" ? name : "threads";
  return { ...state, current, [current]: query };
}

const fragment = (view: View, query: string): string => (query ? `#${view}?${query}` : `#${view}`);

export function useRoutes(): Routes {
  const [state, setState] = useState(() =>
    withLocation({ current: "threads", threads: "", layout: "", user_desc: "" }),
  );
  useEffect(() => {
    const follow = (): void => setState(withLocation);
    addEventListener("hashchange", follow);
    follow();
    return () => removeEventListener("hashchange", follow);
  }, []);
  return {
    current: state.current,
    href: (view: View) => fragment(view, state[view]),
    of: (view: View) => ({
      params: new URLSearchParams(state[view]),
      set(params: Record<string, string>): void {
        const query = new URLSearchParams(params).toString();
        setState((old) => ({ ...old, current: view, [view]: query }));
        history.replaceState(null, "", fragment(view, query));
      },
    }),
  };
}

/** Tells the reader which parts of the address were ignored. */
export function ignoredNotice(names: readonly string[]): string | undefined {
  if (names.length === 0) return undefined;
  return `The address has no usable value for ${names.join(", ")}, so the default is shown.`;
}
