export { FileSystem } from "./file-system.js";
export { Files } from "./files.js";
export type { MappableFile } from "./open/mappable.js";
export type { Input, Output } from "./open/streams.js";
export type { FileHost, FileOptions, SuppliedFile } from "./options.js";
