import type { Cpu } from "../../cpu/index.js";
import {
  EXECUTE,
  Fault,
  type FrontEnd,
  type GuestMemory,
  PAGE_SIZE,
  READ,
  SparseMemory,
  WRITE,
} from "../../cpu/index.js";
import { EACCES, ENOMEM, fail } from "../abi/errno.js";
import { Quota } from "../base/quota.js";
import { AreaMemory } from "./area-memory.js";
import type { CpuPool, PooledCpu } from "./cpu-pool.js";
import type { Footprint } from "./footprint.js";
import {
  CHARGED,
  DONT_FORK,
  filePosition,
  GROWS_DOWN,
  LOCKED,
  type Mapping,
  NEVER_WRITABLE,
  NO_RESERVE,
  ONCE_WRITABLE,
  pageFloor,
  WIPE_ON_FORK,
  withFlag,
  withRange,
  withRights,
} from "./mapping.js";
import { MemoryMap, overlap } from "./memory-map.js";
import { PageLedger } from "./page-ledger.js";
import type { Reclaimer } from "./reclaimer.js";
import { SharedMemory, type SharedPages } from "./shared-pages.js";

/** Linux's usual vm.mmap_min_addr. */
export const LOWEST_ADDRESS = 0x10000;
/** The top of the address space is left for the main stack to grow into. */
const STACK_REGION = 128 << 20;

/** What all address spaces draw on. */
export interface MemoryResources {
  readonly cpus: CpuPool;
  /** The memory limit. A 32-bit space is charged for what it maps, and a 64-bit one for the pages that it has touched. */
  readonly memoryBudget: Quota;
  /** How many mappings there may be in all, and in one address space. */
  readonly mappingQuota: Quota;
  readonly mappingsPerSpace: number;
  readonly reclaimer: Reclaimer;
  readonly sharedPages: SharedPages;
  /** Set when an access faults because the budget is spent. */
  isOutOfMemory: boolean;
}

/** What an address space needs to know of its architecture. */
export interface MemoryAbi {
  readonly frontEnd: FrontEnd;
  /** The end of the addresses that programs can use. */
  readonly taskSize: number;
}

/** The memory of a process, or of several that share it: what is mapped, and the CPU that runs in it. */
export class AddressSpace {
  /** These two change when the space is relocated, so a call that waits must not keep them. */
  cpu!: Cpu;
  memory!: GuestMemory;
  readonly areaMemory: AreaMemory = new AreaMemory(this);
  readonly map: MemoryMap;
  heapStart = 0;
  /** The program break. */
  heapEnd = 0;
  /** Where the ABI's `signalReturnCode` is. */
  signalReturn = 0;
  /** Whether `mlockall` has asked for new mappings to be locked. */
  locksNewMappings = false;
  private footprint!: Footprint;
  private ledger: PageLedger | undefined;
  private stackBottom!: number;
  private users = 1;

  constructor(
    readonly resources: MemoryResources,
    public abi: MemoryAbi,
    private readonly readImpliesExecute: boolean,
  ) {
    this.attachCpu(resources.cpus.take(abi.frontEnd));
    this.map = new MemoryMap(this.mappingBudget(), resources.mappingQuota, resources.mappingsPerSpace);
    resources.reclaimer.spaces.add(this);
  }

  get size(): number {
    return this.map.size;
  }

  /** What the memory limit counts. */
  get chargedSize(): number {
    return this.ledger?.size ?? this.map.chargedSize;
  }

  /** How many bytes the host may be holding for pages that are no longer mapped. */
  get waste(): number {
    return this.footprint.size - this.chargedSize;
  }

  /** Mappings are placed below this unless the program chooses their address. The main stack lies above it. */
  get mappingCeiling(): number {
    return this.abi.taskSize - STACK_REGION;
  }

  mappings(): Mapping[] {
    return this.map.all();
  }

  /** Where `length` bytes can be mapped below `reach`: at `hint` if that is free, otherwise as high as possible. */
  findRoom(length: number, hint: number = 0, reach: number = this.abi.taskSize): number {
    const taskSize = Math.min(reach, this.abi.taskSize);
    if (hint >= LOWEST_ADDRESS && hint + length <= taskSize && this.map.isFree(hint, hint + length)) return hint;
    return this.map.highestGap(length, LOWEST_ADDRESS, taskSize - STACK_REGION) ?? fail(ENOMEM);
  }

  /** The same for MAP_32BIT, which means the second gigabyte. */
  findLowRoom(length: number, hint: number): number {
    if (hint >= LOWEST_ADDRESS && hint + length <= 2 ** 31 && this.map.isFree(hint, hint + length)) return hint;
    return this.map.highestGap(length, 2 ** 30, 2 ** 31) ?? fail(ENOMEM);
  }

  /** Maps fresh pages in place of whatever was there. */
  add(requested: Mapping): void {
    const mapping = charged(requested);
    const { start, end } = mapping;
    if (end > this.abi.taskSize) fail(ENOMEM);
    this.map.requireRoom();
    this.checkOvercommit(mapping, end - start);
    this.map.budget.require(overlap([mapping], start, end, CHARGED) - this.map.bytesWithin(start, end, CHARGED));
    this.unmap(start, end);
    this.map.add(mapping);
    this.memory.discard(start, end - start, mapping.file !== undefined);
    this.applyRights(mapping);
    this.map.joinAt(start);
    this.map.joinAt(end);
  }

  /** Linux's default overcommit rule: one request for writable memory may not exceed all the memory that there is. */
  checkOvercommit({ rights, shared, flags }: Mapping, bytes: number): void {
    if (rights & WRITE && !shared && !(flags & NO_RESERVE) && bytes > this.resources.memoryBudget.limit) fail(ENOMEM);
  }

  unmap(start: number, end: number): void {
    for (const mapping of this.map.carve(start, end)) {
      this.releaseMapping(mapping);
      this.clear(mapping.start, mapping.end);
      this.map.remove(mapping);
    }
  }

  /** Changes the rights of a range that is wholly mapped. */
  protect(start: number, end: number, rights: number): void {
    const before = this.map.overlapping(start, end);
    if (rights & WRITE && before.some(({ flags }) => flags & NEVER_WRITABLE)) fail(EACCES);
    const change = (mapping: Mapping): Mapping => charged(mapping, rights);
    for (const mapping of before)
      if (!(mapping.rights & WRITE)) this.checkOvercommit(change(mapping), overlap([mapping], start, end, 0));
    this.map.budget.require(overlap(before.map(change), start, end, CHARGED) - overlap(before, start, end, CHARGED));
    this.map.update(start, end, change);
    this.applyRights({ start, end, rights, flags: rights === 0 ? 0 : CHARGED });
  }

  /** Drops the contents of private pages, which then read as zero or as their file. */
  discard(start: number, end: number): void {
    for (const mapping of this.map.overlapping(start, end)) {
      const from = Math.max(start, mapping.start);
      if (!mapping.shared) this.memory.discard(from, Math.min(end, mapping.end) - from, mapping.file !== undefined);
    }
  }

  /** Moves a range that lies within one mapping to a place that is free. */
  move(start: number, end: number, destination: number): void {
    const [mapping] = this.map.carve(start, end);
    this.releaseMapping(mapping);
    this.memory.discard(destination, end - start, mapping.file !== undefined);
    this.memory.copyPages(destination, this.memory, start, end - start, true);
    this.clear(start, end);
    const moved = { ...mapping, start: destination, end: destination + end - start };
    this.map.replace([mapping], [moved]);
    this.applyRights(moved);
  }

  /** Lets the main stack grow to `limit` bytes. The pages below it are deferred, so touching one calls the pager. */
  allowStack(limit: number): void {
    const bottom = this.abi.taskSize - pageFloor(Math.min(limit, STACK_REGION - PAGE_SIZE));
    const end = Math.min(this.stackBottom, this.map.atOrAbove(bottom)?.start ?? 0);
    if (bottom >= end) return;
    this.memory.discard(bottom, end - bottom, true);
    this.memory.protect(bottom, end - bottom, this.hardwareRights(READ | WRITE));
    this.stackBottom = bottom;
  }

  /** A live view of a range as a debugger reaches it, whatever its rights. Undefined if any of it is missing. */
  peek(address: number, length: number, right: number = READ): Uint8Array | undefined {
    if (this.map.mappedUntil(address, address + length) < address + length) return undefined;
    try {
      return this.memory.force(address, length, right);
    } catch (fault) {
      if (fault instanceof Fault) return undefined;
      throw fault;
    }
  }

  /** As `peek`, for writing, which a debugger may do anywhere but to a read-only file. */
  poke(address: number, length: number): Uint8Array | undefined {
    const isReadOnly = this.map.overlapping(address, address + length).some(({ flags }) => flags & NEVER_WRITABLE);
    return isReadOnly ? undefined : this.peek(address, length, WRITE);
  }

  /** Brings in the pages of a range as the program's own accesses would. Returns whether it could. */
  touch(start: number, end: number): boolean {
    return this.map.overlapping(start, end).every(({ rights, shared, ...range }) => {
      const from = Math.max(start, range.start);
      const length = Math.min(end, range.end) - from;
      return this.memory.accessible(from, length, rights & WRITE && !shared ? WRITE : READ) === length;
    });
  }

  /** What the hardware allows on a page mapped with `rights`. */
  hardwareRights(rights: number): number {
    if (rights === 0) return 0;
    return rights | READ | (this.readImpliesExecute ? EXECUTE : 0);
  }

  share(): AddressSpace {
    this.users++;
    return this;
  }

  fork(): AddressSpace {
    this.resources.memoryBudget.require(this.chargedSize);
    this.resources.mappingQuota.require(this.map.count);
    const copy = new AddressSpace(this.resources, this.abi, this.readImpliesExecute);
    copy.cpu.continueProgram(this.cpu);
    copy.heapStart = this.heapStart;
    copy.heapEnd = this.heapEnd;
    copy.signalReturn = this.signalReturn;
    for (const mapping of this.map.all()) {
      if (mapping.flags & DONT_FORK) continue;
      copy.map.add(withFlag(mapping, LOCKED, false));
      copy.populate(mapping, mapping.flags & WIPE_ON_FORK ? undefined : this.memory);
    }
    copy.allowStack(this.abi.taskSize - this.stackBottom);
    return copy;
  }

  /** Carries on with a 64-bit CPU. The caller must give the threads registers that suit it. */
  switchTo64Bit(frontEnd: FrontEnd): void {
    this.relocate({ frontEnd, taskSize: this.abi.taskSize });
    this.map.chargeTo(this.mappingBudget());
  }

  /** Carries on in a new memory, which holds only what is mapped now. */
  relocate(abi: MemoryAbi = this.abi): void {
    const { resources, cpu, stackBottom } = this;
    const pooled = resources.cpus.create(abi.frontEnd);
    this.abi = abi;
    const mappings = this.map.all();
    for (const mapping of mappings) this.releaseMapping(mapping);
    if (cpu.context) cpu.release(cpu.context);
    this.detachCpu();
    resources.cpus.abandon({ cpu, footprint: this.footprint });
    this.attachCpu(pooled);
    this.cpu.continueProgram(cpu);
    for (const mapping of mappings) this.populate(mapping, cpu.memory);
    this.allowStack(this.abi.taskSize - stackBottom);
  }

  release(): void {
    if (--this.users > 0) return;
    const { resources, cpu, footprint } = this;
    resources.reclaimer.spaces.delete(this);
    this.detachCpu();
    const mappings = this.map.all();
    for (const mapping of mappings) this.releaseMapping(mapping);
    this.map.clear();
    // After the last one, nobody is left to need another memory.
    if (resources.reclaimer.spaces.size === 0) {
      resources.cpus.abandon({ cpu, footprint });
      resources.cpus.abandonIdle();
      return;
    }
    resources.cpus.offer(this.abi.frontEnd, { cpu, footprint }, () => {
      for (const { start, end } of mappings) this.clear(start, end);
      this.clear(this.stackBottom, this.abi.taskSize);
    });
  }

  /** Starts using a CPU and its memory, which must be empty. */
  private attachCpu({ cpu, footprint }: PooledCpu): void {
    this.cpu = cpu;
    this.memory = cpu.memory;
    this.memory.pager = (address, page) => this.pageIn(address, page);
    this.memory.onDirty = (address) => this.markDirty(address);
    this.footprint = footprint;
    this.stackBottom = this.abi.taskSize;
    this.resources.reclaimer.held += footprint.size;
    if (!(this.memory instanceof SparseMemory)) return;
    this.memory.ledger = this.ledger = new PageLedger(
      this.resources.memoryBudget,
      (index) => this.addToFootprint(index, index + PAGE_SIZE),
      () => {
        this.resources.isOutOfMemory = true;
      },
    );
  }

  /** Stops counting the present memory against the limits. */
  private detachCpu(): void {
    this.resources.reclaimer.held -= this.footprint.size;
    this.ledger?.releaseAll();
    if (this.memory instanceof SparseMemory) this.memory.ledger = undefined;
  }

  /** What mappings are charged to. They are free in a 64-bit space, where the ledger counts pages instead. */
  private mappingBudget(): Quota {
    return this.ledger ? new Quota(Number.POSITIVE_INFINITY) : this.resources.memoryBudget;
  }

  /** Sets up the pages of a mapping that is new to this memory. Private ones are copied from `source`, if any. */
  private populate(mapping: Mapping, source: GuestMemory | undefined): void {
    const { start, end } = mapping;
    if (mapping.file) this.memory.discard(start, end - start, true);
    if (source && !mapping.shared) this.memory.copyPages(start, source, start, end - start);
    this.applyRights(mapping);
  }

  private applyRights({ start, end, rights, flags }: Pick<Mapping, "start" | "end" | "rights" | "flags">): void {
    this.memory.protect(start, end - start, this.hardwareRights(rights));
    if (flags & CHARGED && !this.ledger) this.addToFootprint(start, end);
  }

  /** Notes that the host may now hold memory for this range of indices in `memory.bytes`. */
  private addToFootprint(start: number, end: number): void {
    this.resources.reclaimer.held += this.footprint.include(start, end);
  }

  private clear(start: number, end: number): void {
    this.memory.discard(start, end - start);
    this.memory.protect(start, end - start, 0);
  }

  private releaseMapping(mapping: Mapping): void {
    this.resources.sharedPages.evictMapping(mapping, this.memory);
  }

  private markDirty(address: number): void {
    const mapping = this.map.sharedSize > 0 ? this.map.at(address) : undefined;
    if (mapping?.shared && mapping.file)
      this.resources.sharedPages.markDirty(mapping.file.identity, filePosition(mapping, address));
  }

  /** The memory's pager: reads a page from its file, or grows the stack down to it. */
  private pageIn(address: number, page: Uint8Array): boolean {
    const mapping = this.map.at(address);
    if (!mapping) return this.growStack(address);
    const { file } = mapping;
    if (!file) return true;
    const position = filePosition(mapping, address);
    if (!(mapping.flags & CHARGED) && !this.ledger) this.addToFootprint(address, address + PAGE_SIZE);
    if (mapping.shared) this.resources.sharedPages.claim(file, position, this.memory, address);
    else this.resources.sharedPages.flush(file.identity, position, position + PAGE_SIZE);
    if (file.read(position, page) > 0) return true;
    this.releaseMapping(withRange(mapping, address, address + PAGE_SIZE));
    return false;
  }

  private growStack(address: number): boolean {
    const stack = this.map.atOrAbove(address);
    if (!stack || !(stack.flags & GROWS_DOWN) || !this.map.budget.allows(stack.start - address)) return false;
    this.map.replace([stack], [withRange(stack, address, stack.end)]);
    this.applyRights(withRange(stack, address, stack.start));
    return true;
  }
}

/**
 * Shared anonymous memory is charged once, when it is created, and not for each mapping of it. Zeros that can only be
 * read are charged too, since some hosts give each such page memory of its own.
 */
function charged(mapping: Mapping, rights: number = mapping.rights): Mapping {
  const takesMemory = mapping.file ? !(mapping.file instanceof SharedMemory) : rights !== 0;
  return withRights(
    mapping,
    rights,
    mapping.flags | (takesMemory ? CHARGED : 0) | (rights & WRITE ? ONCE_WRITABLE : 0),
  );
}
