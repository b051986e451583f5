export type { Input, Output, SuppliedFile } from "../types.js";
export { FileSystem } from "./file-system.js";
export { Files } from "./files.js";
export type { MappableFile } from "./open/mappable.js";
export type { FileHost, FileOptions } from "./options.js";
