import { pathToFileURL } from "node:url";

/** Stands in for `import.meta.url` in the CommonJS bundle. */
export const bundleUrl: string = pathToFileURL(__filename).href;
