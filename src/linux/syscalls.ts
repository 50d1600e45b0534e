import { createRequire } from 'node:module';
import { isSea } from 'node:sea';
import { getSystemErrorName } from 'node:util';
import type * as Koffi from 'koffi';
import { ScsiError } from '../protocol/errors.js';
import { loadEmbeddedAddon } from './embedded-addon.js';

export type Watch = Koffi.node.PollHandle;

export interface Mapping {
  /** To touch them after `unmap` would crash the process. */
  readonly bytes: Uint8Array;
  unmap(): void;
}

/** The calls that Node lacks. As in the kernel, a negative result is an errno. */
export interface Syscalls {
  /** Where the bytes are. The caller keeps them alive for as long as the address is in use. */
  address(bytes: Uint8Array): bigint;
  read(fd: number, bytes: Uint8Array): number;
  write(fd: number, bytes: Uint8Array): number;
  flock(fd: number, operation: number): number;
  ioctl(fd: number, request: number, argument: ArrayBufferView): number;
  /** An ioctl that waits for the device, made on a thread of libuv's pool. */
  slowIoctl(fd: number, request: number, argument: bigint): Promise<number>;
  /** Writes out a file's dirty pages. Unlike fsync, it sends the device nothing if there are none. */
  writeBack(fd: number): Promise<number>;
  /** Writes out the whole file system that a file is on. */
  syncFileSystem(fd: number): Promise<number>;
  syncEverything(): Promise<void>;
  /** Drops a file's clean pages, which takes no privilege. */
  dropPages(fd: number): Promise<number>;
  /** Maps a file's first bytes for reading, or throws. */
  map(fd: number, length: number): Mapping;
  /** Calls back whenever `fd` is readable, with no thread waiting. */
  watch(fd: number, onReadable: () => void): Watch;
}

const [PROT_READ, MAP_SHARED, MAP_FAILED] = [1, 1, -1];
/** SYNC_FILE_RANGE_WAIT_BEFORE, _WRITE and _WAIT_AFTER. */
const WRITE_AND_WAIT = 7;
/** POSIX_FADV_DONTNEED. */
const DONT_NEED = 4;

let loaded: Syscalls | undefined;

export function syscalls(): Syscalls {
  loaded ??= bind(loadKoffi());
  return loaded;
}

export function errnoName(result: number): string {
  return getSystemErrorName(result);
}

function loadKoffi(): typeof Koffi {
  try {
    return isSea()
      ? (loadEmbeddedAddon('koffi.node') as typeof Koffi)
      : createRequire(import.meta.url)('koffi');
  } catch (cause) {
    throw new ScsiError('ENOSYS', 'cannot load koffi, which makes the system calls', {
      hint: isSea()
        ? 'Set TMPDIR to a folder that you can write to and that is not mounted noexec.'
        : `Install scsi-toolkit again on this machine (${process.arch}), with its optional dependencies.`,
      cause,
    });
  }
}

function bind(koffi: typeof Koffi): Syscalls {
  const libc = koffi.load(null);
  // Not those of `fs`, which would build an exception for every EAGAIN.
  const read = libc.func('int read(int, void *, size_t)');
  const write = libc.func('int write(int, const void *, size_t)');
  const flock = libc.func('int flock(int, int)');
  const ioctl = libc.func('int ioctl(int, unsigned long, uintptr_t)');
  const mmap = libc.func('intptr_t mmap(void *, size_t, int, int, int, long)');
  const munmap = libc.func('int munmap(intptr_t, size_t)');
  const checked = (result: number): number => (result < 0 ? -koffi.errno() : result);
  const inPool = poolLimiter();
  const slowly = (call: typeof ioctl, ...args: (number | bigint)[]): Promise<number> =>
    inPool(
      () =>
        new Promise((resolve, reject) => {
          call.async(...args, (error: unknown, result: number) =>
            error ? reject(error) : resolve(checked(result)),
          );
        }),
    );

  return {
    address: (bytes) => koffi.address(bytes),
    read: (fd, bytes) => checked(read(fd, bytes, bytes.length)),
    write: (fd, bytes) => checked(write(fd, bytes, bytes.length)),
    flock: (fd, operation) => checked(flock(fd, operation)),
    ioctl: (fd, request, argument) => checked(ioctl(fd, request, koffi.address(argument))),
    slowIoctl: (fd, request, argument) => slowly(ioctl, fd, request, argument),
    writeBack: (fd) =>
      slowly(
        libc.func('int sync_file_range(int, int64_t, int64_t, int)'),
        fd,
        0,
        0,
        WRITE_AND_WAIT,
      ),
    syncFileSystem: (fd) => slowly(libc.func('int syncfs(int)'), fd),
    syncEverything: async () => void (await slowly(libc.func('void sync()'))),
    // This call returns its errno.
    dropPages: async (fd) =>
      -(await slowly(libc.func('int posix_fadvise(int, long, long, int)'), fd, 0, 0, DONT_NEED)),
    map(fd, length) {
      const address = mmap(null, length, PROT_READ, MAP_SHARED, fd, 0);
      if (address === MAP_FAILED) throw new Error(`mmap: ${errnoName(-koffi.errno())}`);
      const bytes = new Uint8Array(koffi.view(BigInt(address), length));
      return { bytes, unmap: () => munmap(address, length) };
    },
    watch: (fd, onReadable) => koffi.node.poll(fd, onReadable),
  };
}

/** Runs jobs in turn, so that slow devices always leave one thread for the program's own files. */
function poolLimiter(): (job: () => Promise<number>) => Promise<number> {
  let free = Math.max(1, (Number(process.env.UV_THREADPOOL_SIZE) || 4) - 1);
  const waiting: (() => void)[] = [];
  return async (job) => {
    if (free > 0) free--;
    else await new Promise<void>((resolve) => waiting.push(resolve));
    try {
      return await job();
    } finally {
      const next = waiting.shift();
      if (next) next();
      else free++;
    }
  };
}
