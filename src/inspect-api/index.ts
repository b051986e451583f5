// `threadarea/inspect`, which joins the inspector and layout. It runs anywhere; in Node, node/index.ts adds to it.
export type { Progress, ProgressOptions } from "../compression/index.js";
export type { ByteSource, ElfArchitecture } from "../elf/index.js";
export { InspectError } from "../files/error.js";
export type { FileOptions } from "../files/given.js";
export { inspectCore, inspectGuest } from "../inspect/index.js";
export type { InspectOptions } from "../inspect/inspect.js";
export type {
  BlockReport,
  ModuleReport,
  Report,
  SelectorReport,
  SlotReport,
  SpecificReport,
  ThreadReport,
  Value,
  VariableReport,
} from "../inspect/report/report.js";
export { type FormatOptions, formatReport } from "../inspect/report/table.js";
export type { Environment } from "../layout/c-library.js";
export { layoutOf } from "../layout/index.js";
export type { LayoutOptions } from "../layout/layout.js";
export type {
  DlopenVerdict,
  Fix as Mend,
  Layout,
  LayoutModule,
  Refusal,
  StaticCause,
  StaticTls,
  TlsModel,
} from "../layout/report.js";
export { formatLayout } from "../layout/text.js";
export type { PausedGuest } from "../process/guest.js";
export type { FileMapping, PointerSource, Selectors } from "../process/target.js";
