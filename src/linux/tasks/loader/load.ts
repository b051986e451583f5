import { EXECUTE, PAGE_SIZE, READ, WRITE } from "../../../cpu/index.js";
import { type ElfFile, FileType, SegmentFlag, SegmentType } from "../../../elf/index.js";
import { E2BIG, fail } from "../../abi/errno.js";
import { GID, UID } from "../../abi/identity.js";
import { type ResourceLimits, RLIMIT_STACK } from "../../abi/limits.js";
import { type DataModel, encodeText, joinStrings, packLongs } from "../../abi/user-memory.js";
import type { Entropy } from "../../base/random.js";
import { AddressSpace, type MemoryAbi, type MemoryResources } from "../../memory/address-space.js";
import { anonymousMapping, GROWS_DOWN, pageCeiling } from "../../memory/mapping.js";
import { CLOCK_TICKS } from "../../time/clock.js";
import { type ElfImage, type Executable, whileReadingElf } from "./executable.js";
import { type LoadedImage, mapImage } from "./image.js";
import { AT, StackBuilder } from "./stack.js";

/** The most that arguments and environment may take up, with their pointers. */
export const MAX_ARGUMENT_BYTES = 2 << 20;
const SAMPLE_BYTES = 1024;

/** What the loader needs to know of an architecture. */
export interface ProgramAbi extends DataModel, MemoryAbi {
  /** Where a position-independent program is loaded. */
  readonly programBase: number;
  /** Whether the hardware can refuse to execute a readable page. */
  readonly hasNoExecute: boolean;
  /** AT_HWCAP, AT_HWCAP2 and AT_PLATFORM. */
  readonly capabilities: number;
  readonly moreCapabilities?: number;
  readonly platform?: string;
  /** The code that signal handlers return to. Each address space has a page for it, unless programs bring their own. */
  readonly signalReturnCode?: Uint8Array;
  /** The `Cpu.mode` that a program starts with. Throws an `Unrunnable` for a variant that the CPU lacks. */
  cpuMode(program: ElfFile): number;
}

interface LoaderResources extends MemoryResources {
  readonly random: Entropy;
}

export interface LoadRequest {
  readonly abi: ProgramAbi;
  readonly executable: Executable;
  /** As the caller named it. */
  readonly path: string;
  readonly environment: readonly Uint8Array[];
  readonly limits: ResourceLimits;
}

/** What a process is running. */
export interface Program {
  readonly path: string;
  /** The ELF header's e_machine. */
  readonly machine: number;
  /** These two hold strings that each end in a NUL. */
  readonly commandLine: Uint8Array;
  readonly environment: Uint8Array;
  readonly auxv: Uint8Array;
}

export interface LoadedProgram {
  readonly program: Program;
  readonly space: AddressSpace;
  readonly entry: number;
  readonly stackPointer: number;
  /** What the thread is called, until it says otherwise. */
  readonly name: string;
}

/** Builds a program's address space. Nothing else changes, so a failure leaves the caller as it was. */
export function loadProgram(resources: LoaderResources, request: LoadRequest): LoadedProgram {
  const { abi } = request;
  const space = new AddressSpace(resources, abi, !abi.hasNoExecute || predatesNoExecute(request));
  try {
    return whileReadingElf(() => fill(resources, space, request));
  } catch (error) {
    space.release();
    throw error;
  }
}

/** A 32-bit program too old to say whether its stack is executable gets every readable page executable. */
function predatesNoExecute({ abi, executable }: LoadRequest): boolean {
  return abi.wordSize === 4 && executable.program.elf.segment(SegmentType.gnuStack) === undefined;
}

function fill(resources: LoaderResources, space: AddressSpace, request: LoadRequest): LoadedProgram {
  const { abi, executable, path } = request;
  const { program, dynamicLinker } = executable;
  const { header } = program.elf;
  space.cpu.mode = abi.cpuMode(program.elf);
  space.cpu.beginProgram(sampleOf(program.file));
  const image = mapImage(space, program, dynamicLinker && abi.programBase);
  const linker = dynamicLinker && mapImage(space, dynamicLinker, undefined);
  // A program that is its own loader lies among the other mappings, where a heap could not grow.
  space.heapStart = space.heapEnd = header.type === FileType.shared && !linker ? abi.programBase : image.end;
  if (abi.signalReturnCode) mapSignalReturn(space, abi.signalReturnCode);

  const commandLine = joinStrings(executable.argv);
  const environment = joinStrings(request.environment);
  const pointerBytes = abi.wordSize * (executable.argv.length + request.environment.length);
  const stack = mapStack(space, request, commandLine.length + environment.length + pointerBytes);
  const pathAddress = stack.push(joinStrings([encodeText(path)]));
  const envp = stack.pushStrings(environment);
  const argv = stack.pushStrings(commandLine);
  const platform = abi.platform ? [AT.platform, stack.push(joinStrings([encodeText(abi.platform)]))] : [];
  const random = new Uint8Array(16);
  resources.random.fill(random);
  const auxv = [
    ...describeProgram(request, image, linker),
    AT.random,
    stack.push(random),
    AT.path,
    pathAddress,
    ...platform,
    0,
    0,
  ];
  stack.pushVectors(argv, envp, auxv);

  return {
    program: {
      path: program.file.path,
      machine: header.machine,
      commandLine,
      environment,
      auxv: packLongs(abi, auxv),
    },
    space,
    entry: (linker ?? image).entry,
    stackPointer: stack.pointer,
    name: path.slice(path.lastIndexOf("/") + 1).slice(0, 15),
  };
}

/** Bytes that identify a program for the code cache: its headers, and the build id that linkers put beside them. */
function sampleOf(file: ElfImage["file"]): Uint8Array {
  const sample = new Uint8Array(SAMPLE_BYTES);
  file.read(0, sample);
  return sample;
}

function mapSignalReturn(space: AddressSpace, signalReturnCode: Uint8Array): void {
  const address = space.findRoom(PAGE_SIZE);
  space.add(anonymousMapping(address, address + PAGE_SIZE, READ | EXECUTE, "[sigpage]"));
  space.memory.force(address, signalReturnCode.length, WRITE).set(signalReturnCode);
  space.signalReturn = address;
}

function mapStack(space: AddressSpace, request: LoadRequest, argumentBytes: number): StackBuilder {
  const { abi, executable, limits } = request;
  if (argumentBytes > MAX_ARGUMENT_BYTES) fail(E2BIG);
  const flags = executable.program.elf.segment(SegmentType.gnuStack)?.flags ?? 0;
  const rights = READ | WRITE | (flags & SegmentFlag.execute || predatesNoExecute(request) ? EXECUTE : 0);
  const size = pageCeiling(StackBuilder.initialSize(argumentBytes));
  space.add(anonymousMapping(abi.taskSize - size, abi.taskSize, rights, "[stack]", GROWS_DOWN));
  space.allowStack(limits.soft(RLIMIT_STACK));
  return new StackBuilder({ memory: space.memory, abi }, abi.taskSize);
}

function describeProgram(
  { abi, executable }: LoadRequest,
  image: LoadedImage,
  linker: LoadedImage | undefined,
): number[] {
  const { programHeaders } = executable.program.elf.header;
  return [
    [AT.capabilities, abi.capabilities],
    [AT.pageSize, PAGE_SIZE],
    [AT.clockTicks, CLOCK_TICKS],
    [AT.programHeaders, image.programHeaders],
    [AT.programHeaderSize, programHeaders.entrySize],
    [AT.programHeaderCount, programHeaders.count],
    [AT.linkerBase, linker?.bias ?? 0],
    [AT.flags, 0],
    [AT.entry, image.entry],
    [AT.uid, UID],
    [AT.effectiveUid, UID],
    [AT.gid, GID],
    [AT.effectiveGid, GID],
    [AT.secure, 0],
    abi.moreCapabilities === undefined ? [] : [AT.moreCapabilities, abi.moreCapabilities],
  ].flat();
}
