import {
  type Abi,
  type Arch,
  type AreaEvent,
  type Behaviours,
  type CallName,
  type CloneOptions,
  callNumbers,
  cloneTlsArgument,
  Descriptor,
  decodeRdhwr,
  decodeUserDesc,
  describeEvent,
  Errno,
  encodeUserDesc,
  type Fault,
  Flag,
  type FrameSelectors,
  flatMemory,
  Kernel,
  type KernelOptions,
  type LongFrameSelectors,
  type Memory,
  type PointerThread,
  type Rdhwr,
  type RdhwrOptions,
  type RdhwrResult,
  Register,
  type Segment,
  type Thread,
  type UserDesc,
  type Word,
  type X86Thread,
} from "threadarea";
import { have, same } from "./expect.js";

have<Arch>("x86", "mips", "mipsel", "m68k");
have<Abi>("i386", "x86_64", "x32", "o32", "n32", "n64", "m68k");
have<CallName>("set_thread_area", "get_thread_area", "modify_ldt", "arch_prctl");
have<Word>(1, 1n);
have<Register>(Register.ES, Register.CS, Register.SS, Register.DS, Register.FS, Register.GS);
have<number>(Errno.EPERM, Errno.ESRCH, Errno.EIO, Errno.EFAULT, Errno.ENODEV, Errno.EINVAL, Errno.ENOSYS);
have<number>(Errno.MIPS_ENOSYS, Errno.EOPNOTSUPP, Flag.SEG_32BIT, Flag.EXPAND_DOWN, Flag.CODE, Flag.READ_EXEC_ONLY);
have<number>(Flag.LIMIT_IN_PAGES, Flag.SEG_NOT_PRESENT, Flag.USEABLE, Flag.LM);
same(callNumbers("i386").set_thread_area, 243);
same<3 | 4>(cloneTlsArgument("x86_64"), 4);

const everyBehaviour: Partial<Behaviours> = {
  setThreadArea: true,
  getThreadArea: true,
  callsBy64BitEntry: true,
  earlyInterface: true,
  earlyInterfaceTakesLimit: true,
  ia32Emulation: true,
  ia32DisabledAtBoot: true,
  x32: true,
  archPrctlOnI386: true,
  cpuidCodes: true,
  xstateCodes: true,
  xstateGuestCodes: true,
  knowsApxState: true,
  modifyLdt: true,
  ptraceThreadArea: true,
  tlsCoreNote: true,
  tlsRegset: true,
  regsetViewFollowsCs: true,
  slotsStartAt11: true,
  refusesUnusualSegments: true,
  zeroDescriptorClears: true,
  lmSpoilsEmpty: true,
  presetsAccessedBit: true,
  misreadsSeg32Bit: true,
  ldtAllows16Bit: true,
  cpuNumberSegment: true,
  refreshesRegisters: true,
  reloadsFsOnReturn: true,
  reloadsGsOnReturn: true,
  ldtWriteRefreshesDsEs: true,
  dsEsSwitchBug: true,
  fsgsbase: true,
  sigreturnForcesPrivilege: true,
  sigreturnKeepsNullSelectors: true,
  iretClearsNullDsEs: true,
  iretClearsNullFsGs: true,
  archPrctlBorrowsSlots: true,
  archPrctlUsesTaskLimit: true,
  pokeBaseActsAsArchPrctl: true,
  cloneRefusesEmpty: true,
  cloneFollowsEntryPath: true,
  execClearsSlots: true,
  userLocal: true,
  emulatesRdhwr0To3: true,
  rdhwrSkipsUnknownRegisters: true,
  microMipsFastPath: true,
  emulatesMicroMipsRdhwr: true,
};
have<Record<string, boolean>>(new Kernel({ arch: "x86", overrides: everyBehaviour }).behaviours);

const events: AreaEvent[] = [];
const options: KernelOptions<"x86"> = {
  arch: "x86",
  release: "6.1",
  bits: 64,
  overrides: { fsgsbase: true },
  observer: (event) => events.push(event),
};
const kernel: Kernel<"x86"> = new Kernel(options);
have<["x86", string, 32 | 64, readonly Abi[], Behaviours]>([
  kernel.arch,
  kernel.release,
  kernel.bits,
  kernel.abis,
  kernel.behaviours,
]);
same(kernel.slots.join(), "12,13,14");
// @ts-expect-error
have<KernelOptions>({ arch: "arm" });

const desc: UserDesc = { entryNumber: 12, base: 0x2000, limit: 7, flags: Flag.SEG_32BIT };
const ram = flatMemory(new Uint8Array(0x100), 0x1000);
const memory: Memory = {
  read: (address, into) => ram.read(address, into),
  write: (address, from) => ram.write(address, from),
};
memory.write(0x1000, encodeUserDesc(desc));
same(decodeUserDesc(encodeUserDesc(desc)).base, 0x2000);

const thread: X86Thread = kernel.createThread(memory, { id: 7, abi: "i386" });
same(thread.entryFault("i386"), undefined);
same(thread.syscall("i386", 243, 0x1000, 0n, 0), 0);
same(thread.loadSegment(Register.GS, 0x63), undefined);
same(thread.translate(Register.GS, 4, 4, "write"), 0x2004);
const fault: Fault | undefined = thread.loadSegment(Register.FS, 0x73);
same(fault?.vector, 13);
have<[number | undefined, string | undefined]>([fault?.errorCode, fault?.reason]);
const segment: Segment | undefined = thread.segments[Register.GS];
same(segment?.selector, 0x63);
same(thread.descriptor(0x63)?.base, 0x2000);
have<[number, number, UserDesc[], "i386" | "x86_64"]>([thread.id, thread.revision, thread.slots, thread.regsetView]);

const cloneOptions: CloneOptions = { id: 8, memory, tls: 0x1000, abi: "i386" };
const child: Thread<"x86"> | number = thread.clone(cloneOptions);
if (typeof child === "number") throw new Error("clone failed");
child.switchFrom(thread);
thread.switchFrom(null);
same(thread.returnToUser(), undefined);
thread.enterSignalHandler("i386");
const frame: FrameSelectors = { es: 0x2b, cs: 0x23, ss: 0x2b, ds: 0x2b, fs: 0, gs: 0x63 };
same(thread.sigreturn(frame), undefined);
same(thread.ptrace(25, child, 12, 0x1010, "i386"), 0);
same(child.pokeSelector(Register.GS, 0x63, "i386"), 0);
const regset = child.readTlsRegset(48);
same(typeof regset === "number" ? regset : child.writeTlsRegset(regset), 48);
same(child.coreNote()?.length, 48);
child.exec(memory, "x86_64");
child.writeBase(Register.FS, 0x3000);
same(child.pokeBase(Register.GS, 0x4000n), 0);
const longFrame: LongFrameSelectors = { cs: 0x33, ss: 0x2b, strict: true };
same(child.longSigreturn(longFrame), undefined);

const entry: Descriptor = Descriptor.fromUserDesc(desc, true);
same(new Descriptor(entry.low, entry.high).toUserDesc(12).limit, 7);
have<number>(entry.base, entry.limit, entry.firstOffset, entry.lastOffset, entry.accessRights, entry.privilege);
have<boolean>(entry.system, entry.code, entry.readable, entry.writable, entry.expandDown, entry.present);
have<boolean>(entry.big, entry.long);

const mips: PointerThread = new Kernel({ arch: "mips" }).createThread(memory);
same(mips.syscall("o32", 4283, 0x7000, 0, 0), 0);
same(mips.pointer, 0x7000);
same(mips.clone({ id: mips.id + 1, tls: 0x8000 }).pointer64, 0x8000n);
same(mips.ptrace(25, mips, 0, 0x1020, "o32"), 0);
mips.exec(memory, "o32");
const rdhwrOptions: RdhwrOptions = { microMips: false, inDelaySlot: false, hardware: [0, 32, 0, 2] };
const emulated: RdhwrResult | undefined = mips.emulateRdhwr(0x7c03e83b, rdhwrOptions);
const decoded: Rdhwr | undefined = decodeRdhwr(0x7c03e83b, false);
same([emulated?.destination, emulated?.value, decoded?.destination, decoded?.source].join(), "3,28672,3,29");

kernel.observer = undefined;
same(events[0]?.kind, "set_thread_area");
have<AreaEvent["kind"]>("clone", "exec", "ptrace", "load", "reload", "rdhwr");
have<string>(
  describeEvent({
    thread: 1,
    kind: "arch_prctl",
    operation: "ARCH_SET_FS",
    parent: 1,
    register: "fs",
    slot: 12,
    selector: 0x63,
    base: 1n,
    limit: 1,
    flags: 1,
    cleared: false,
    errno: 1,
    reason: "none",
  }),
);
