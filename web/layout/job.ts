// What the layout view and its Worker exchange.
import type { Layout, LayoutOptions } from "../../src/inspect-api/index.js";

export interface LayoutJob extends LayoutOptions {
  readonly files: readonly File[];
}

export type LayoutAnswer = { readonly layout: Layout } | { readonly error: string };
