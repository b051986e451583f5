// The cases of the two releases whose expected-failures files do not record them. These lists never change.
import type { Architecture } from "./suite.js";

const names = (text: string): readonly string[] => text.trim().split(/\s+/);

const I386 = names(`
  allocate-after-clear allocate-base-zero allocate-empty allocate-empty-when-full allocate-full-keeps-entry
  allocate-lowest-free allocate-three allocate-writes-entry-only arch-prctl-refused clear-all-zero
  clear-all-zero-read-back clear-bad-entry clear-needs-whole-limit-zero clear-needs-zero-base clear-one-slot
  clear-read-back clear-used-slot-with-zero clear-with-lm clear-with-padding clone-settls-bad-entry clone-settls-empty
  clone-settls-fault clone-settls-fs clone-settls-keeps-creator clone-settls-loads-no-register clone-settls-process
  clone-settls-refused clone-settls-thread clone-without-settls exec-clears-selectors exec-clears-slots exec-failed
  flags-with-extent flags-without-extent fork-from-thread fork-inherits fork-slots-private get-base get-drops-lm
  get-each-slot get-keeps-entry get-limit-20-bits get-limit-unscaled get-read-only get-selector-as-entry
  get-unmapped-tail get-unused-slot get-writes-16-bytes get-zeroes-padding ldt-apart-from-slots ldt-clear
  ldt-code-and-absent ldt-conforming ldt-copied-by-fork ldt-dropped-by-exec ldt-entry-range ldt-old-clear
  ldt-old-drops-useable ldt-read-default ldt-read-none ldt-read-pads ldt-read-raw ldt-refresh-es ldt-segment
  ldt-shared-by-threads ldt-unknown-function ldt-write-errors limit-cleared-slot limit-expand-down limit-in-pages
  limit-last-byte limit-negative-offset limit-null-selector limit-read limit-read-only limit-shrunk limit-write
  null-pointer order-contents-before-full order-contents-before-write-back order-fault-before-entry
  order-full-before-write-back order-get-entry-before-fault order-write-back-before-store ptrace-error-order
  ptrace-fault ptrace-negative-slot ptrace-refused ptrace-round-trip ptrace-sees-own-set ptrace-set-refreshes
  ptrace-slot-range refresh-both refresh-by-reload refresh-cleared-fs refresh-cleared-gs refresh-ds refresh-es
  refresh-fs refresh-gs refresh-hot-code refresh-only-that-slot refuse-kinds regset-all-or-nothing regset-get
  regset-partial-record regset-set-by-position segment-access-rights segment-any-privilege segment-ds
  segment-expand-down segment-indirect-call segment-lea segment-load-cleared segment-lsl segment-pop segment-read
  segment-read-only-stack segment-ss segment-string-copy segment-three-at-once segment-two-at-once segment-verw
  segment-write set-entry-all-bits set-explicit-entry set-loads-no-register set-negative-entry
  set-neighbouring-entries set-overwrites set-read-only set-reads-16-bytes set-refused-keeps-slot set-unaligned
  set-unmapped-base set-unmapped-tail signal-edited-frame signal-frame-selectors signal-keeps-fs-gs signal-resets-es
  signal-restores-selector signal-slot-cleared signal-slot-outlasts slot-range start-selectors switch-es switch-gs
  switch-threads thread-allocation-private thread-inherits thread-slots-copied thread-slots-private`);

const X86_64 = names(`
  clone-settls-base clone-settls-outside-user-space entry-64-bit entry-int-0x80 entry-x32 exec-clears-bases
  fork-inherits-bases ldt-clear ldt-code-and-absent ldt-conforming ldt-copied-by-fork ldt-dropped-by-exec
  ldt-entry-range ldt-error-width ldt-old-clear ldt-old-drops-useable ldt-read-default ldt-read-none ldt-read-pads
  ldt-read-raw ldt-segment ldt-shared-by-threads ldt-unknown-function ldt-write-errors prctl-against-slot
  prctl-get-fault prctl-get-fs prctl-get-gs prctl-high-base-and-slots prctl-low-base-and-slots
  prctl-outside-user-space prctl-replaced-by-load prctl-set-fs prctl-set-gs prctl-two-bases prctl-unknown-code
  prctl-zeroes-selector ptrace-arch-prctl ptrace-base-registers ptrace-error-order ptrace-fault ptrace-negative-slot
  ptrace-refused ptrace-round-trip ptrace-slot-range regset-not-64-bit signal-base-outlasts signal-keeps-bases
  start-bases switch-bases thread-bases-private thread-inherits-bases`);

const MIPS = names(`
  clone-settls-pointer clone-settls-pointer-process clone-settls-zero exec-keeps-pointer fork-inherits-pointer
  fork-pointer-from-thread fork-pointer-private pointer-hot-code pointer-like-an-error pointer-no-memory
  pointer-replace pointer-set pointer-unchecked ptrace-get-pointer ptrace-no-set-pointer ptrace-pointer-fault
  ptrace-wide-pointer rdhwr-annulled rdhwr-any-register rdhwr-branch-not-taken rdhwr-branch-operand rdhwr-branch-taken
  rdhwr-call rdhwr-into-zero rdhwr-jump-register rdhwr-spares-v1 rdhwr-unknown-register signal-keeps-pointer
  signal-pointer-outlasts switch-pointer switch-pointer-threads thread-inherits-pointer thread-pointer-private`);

const M68K = names(`
  clone-settls-pointer clone-settls-pointer-process clone-settls-zero exec-keeps-pointer fork-inherits-pointer
  fork-pointer-from-thread fork-pointer-private get-pointer-no-argument get-pointer-spares-registers pointer-hot-code
  pointer-like-an-error pointer-no-memory pointer-replace pointer-set pointer-unchecked ptrace-get-pointer
  ptrace-no-set-pointer ptrace-pointer-fault signal-keeps-pointer signal-pointer-outlasts switch-pointer
  switch-pointer-threads thread-inherits-pointer thread-pointer-private`);

type CasesByArchitecture = Readonly<Partial<Record<Architecture, readonly string[]>>>;

/** Commit 6d271cc. */
export const FIRST_RELEASE: CasesByArchitecture = { i386: I386, x86_64: X86_64, mips: MIPS, mipsel: MIPS, m68k: M68K };

/** Commit 1e4c665. */
export const ADDED_IN_SECOND_RELEASE: CasesByArchitecture = {
  i386: names(`
    far-call-based far-call-byte-limit far-call-execute-only far-call-flat far-call-hot-code far-call-near-call
    far-call-past-limit far-call-reads-cs far-call-system-call limit-code-end limit-code-jump limit-execute-only
    segment-cpu-number`),
};
