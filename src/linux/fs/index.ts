export { FileSystem } from "./file-system.js";
export { Files } from "./files.js";
export type { MappableFile } from "./open/mappable.js";
export type { FileHost, FileOptions, SuppliedFile } from "./options.js";
export type { Input, Output } from "./streams.js";
