// No name may be exported by two entry points.
export * from "threadarea";
export * from "threadarea/inspect";
export * from "threadarea/run";
