// Compressed files and their checksums. Everything here is synchronous, and all but node/ runs in browsers.
export { crc32 } from "./crc.js";
export { CompressionError, CorruptData } from "./error.js";
export { compressionOf } from "./formats.js";
export { type SectionFormat, unpackSection } from "./section.js";
export { type Progress, type ProgressOptions, type Unpacking, unpacked } from "./unpack.js";
export { memoryStore, type Store, UnpackedCore } from "./unpacked.js";
export { isAllZero } from "./zeros.js";
