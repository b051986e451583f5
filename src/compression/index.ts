// Compressed files and their checksums. Everything here is synchronous, and all but node/ runs in browsers.
export { crc32 } from "./crc32.js";
export { CompressionError } from "./error.js";
export { compressionOf, type Progress, type ProgressOptions, type Unpacking, unpacked } from "./unpack.js";
export { memoryStore, type Store, UnpackedCore } from "./unpacked.js";
export { isAllZero } from "./zeros.js";
