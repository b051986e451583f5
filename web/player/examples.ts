import dsEs from "../../examples/programs/ds-es.i386";
import slots from "../../examples/programs/slots.i386";
import stale from "../../examples/programs/stale.i386";
import threadsI386 from "../../examples/programs/threads.i386";
import threadsM68k from "../../examples/programs/threads.m68k";
import threadsMips from "../../examples/programs/threads.mips";
import threadsX64 from "../../examples/programs/threads.x86_64";

export interface Example {
  readonly id: string;
  readonly title: string;
  readonly lesson: string;
  readonly files: readonly File[];
  /** The release it opens with, if that is not the newest. */
  readonly release?: string;
  /** It opens at the step that prints this line. */
  readonly keyLine: number;
}

export const EXAMPLES: readonly Example[] = [
  {
    id: "i386",
    title: "Threads on i386",
    lesson:
      "Four threads run the same code with the same selector in GS, yet each reaches its own variables: the kernel keeps three descriptor slots for every thread, and swaps them at each switch.",
    files: [new File([threadsI386], "threads")],
    keyLine: 1,
  },
  {
    id: "x86_64",
    title: "x86-64",
    lesson:
      "64-bit code needs no slot: arch_prctl sets the base of FS itself, and the selector stays null. Before 4.7 a base below 4 GiB still borrowed a slot: try 3.17.",
    files: [new File([threadsX64], "threads")],
    keyLine: 1,
  },
  {
    id: "mips",
    title: "MIPS",
    lesson:
      "MIPS has no segments. The kernel keeps one pointer for each thread, and the rdhwr instruction reads it. By convention it points 0x7000 past the variables.",
    files: [new File([threadsMips], "threads")],
    keyLine: 1,
  },
  {
    id: "m68k",
    title: "m68k",
    lesson:
      "m68k has no register to spare, so a thread makes a system call whenever it needs its pointer. The calls arrived in 2.6.34: try 2.6.32.",
    files: [new File([threadsM68k], "threads")],
    keyLine: 1,
  },
  {
    id: "slots",
    title: "Running out of slots",
    lesson:
      "A thread has three slots: 12 to 14 on a 64-bit kernel, 6 to 8 on a 32-bit one. Since 3.19, 16-bit segments are refused and a descriptor of zeros frees its slot. Compare 3.17.",
    files: [new File([slots], "slots")],
    keyLine: 6,
  },
  {
    id: "stale",
    title: "A stale register",
    lesson:
      "The processor caches a segment's base when its selector is loaded. Before 4.7, a 64-bit kernel left FS with the old base from a change of its slot until the next switch. Compare 4.7.",
    files: [new File([stale], "stale")],
    release: "3.19",
    keyLine: 2,
  },
  {
    id: "ds-es",
    title: "The DS/ES bug",
    lesson:
      "Before 3.19, a 64-bit kernel loaded DS and ES while the outgoing thread's slots were still in place. Here the main thread wakes up reading another thread's secret. Compare 3.19.",
    files: [new File([dsEs], "ds-es")],
    release: "3.17",
    keyLine: 2,
  },
];
