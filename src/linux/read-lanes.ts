// An sg descriptor has one reserved buffer, and the kernel allocates and clears pages for every other
// command in flight. So each long read gets a descriptor to itself, whose buffer is mapped.
import { closeSync } from 'node:fs';
import { SG_SET_RESERVED_SIZE } from './ioctls.js';
import { type Mapping, syscalls, type Watch } from './syscalls.js';

export interface Lane {
  readonly fd: number;
  readonly mapping: Mapping;
  readonly watch: Watch;
}

const pageSize = 4096;
/** A shorter read gains too little, and longer ones would pin too much of the kernel's memory. */
const [shortestRead, longestRead] = [16 * 1024, 1024 * 1024];
/** sg flushes no cache for a mapping, which matters where caches go by virtual address. */
const mappingsAreCoherent = ['x64', 'arm64'].includes(process.arch);

export class ReadLanes {
  private readonly system = syscalls();
  private readonly all = new Set<Lane>();
  private readonly free: Lane[] = [];
  private refused = !mappingsAreCoherent;

  constructor(
    private readonly openAgain: () => number,
    private readonly onReadable: (fd: number) => void,
  ) {}

  /** Undefined if the read must do without one. */
  take(length: number): Lane | undefined {
    if (length < shortestRead || length > longestRead) return undefined;
    const lane = this.free.pop();
    if (lane && lane.mapping.bytes.length >= length) return lane;
    if (lane) this.close(lane);
    return this.refused ? undefined : this.open(Math.ceil(length / pageSize) * pageSize);
  }

  giveBack(lane: Lane): void {
    this.free.push(lane);
  }

  stopWatching(): void {
    for (const { watch } of this.all) watch.stop();
  }

  closeAll(): void {
    for (const lane of this.all) this.close(lane);
    this.free.length = 0;
  }

  private open(size: number): Lane | undefined {
    let fd: number | undefined;
    let mapping: Mapping | undefined;
    try {
      const opened = this.openAgain();
      fd = opened;
      // If the kernel reserves less, it refuses the mapping.
      this.system.ioctl(fd, SG_SET_RESERVED_SIZE, Int32Array.of(size));
      mapping = this.system.map(fd, size);
      const lane = { fd, mapping, watch: this.system.watch(fd, () => this.onReadable(opened)) };
      lane.watch.unref();
      this.all.add(lane);
      return lane;
    } catch {
      // Out of descriptors or of memory, perhaps. Reads work without lanes.
      this.refused = true;
      mapping?.unmap();
      if (fd !== undefined) closeSync(fd);
      return undefined;
    }
  }

  private close(lane: Lane): void {
    this.all.delete(lane);
    lane.watch.close();
    lane.mapping.unmap();
    closeSync(lane.fd);
  }
}
