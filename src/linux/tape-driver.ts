// Sharing a tape drive with Linux's st, which tar and mt use and which cannot see our commands.
import { constants } from 'node:fs';
import type { Outcome, Request } from '../driver/transport.js';
import { preventAllow } from '../protocol/commands/primary.js';
import { readPosition, rewind } from '../protocol/commands/tape.js';
import { DEFAULT_TIMEOUT_MS } from '../protocol/define.js';
import { errorCode, ScsiError } from '../protocol/errors.js';
import { decodeShortPosition } from '../protocol/replies/tape-position.js';
import { decodeSense, SenseKey } from '../protocol/sense.js';
import { MEDIUM_CHANGED, NO_MEDIUM } from '../protocol/sense-key.js';
import { Status } from '../protocol/status.js';
import type { Channel } from './channel.js';
import { LONG_BYTES, MTIOCPOS, MTIOCTOP } from './ioctls.js';
import { closeNode, openSlowNode } from './nodes.js';
import { syscalls } from './syscalls.js';
import type { KnownNode } from './sysfs.js';
import { warn } from './warn.js';

const [MTFSR, MTREW, MTSEEK] = [3, 6, 22];
const MAX_COUNT = 2 ** 31 - 1;
const WAS_RESET = 0x29;
const MODE_SELECTS = [0x15, 0x55];
/** These leave the tape where it is. st reads the block size and density again at each open. */
const STATIONARY = [preventAllow.declaration.opcode, ...MODE_SELECTS];

/** One handle's dealings with st, through the node that does not rewind. */
export class TapeDriver {
  private fd: number | undefined;
  /** What has happened to the tape that st does not know of. */
  private news: 'moved' | 'rewound' | undefined;

  constructor(
    private readonly path: string,
    private readonly node: KnownNode,
  ) {}

  /** st allows one open of a drive, in all its modes together. */
  async hold(): Promise<void> {
    try {
      // Read-only: st writes a filemark at close only after a write of its own.
      this.fd ??= await openSlowNode(this.node, constants.O_RDONLY);
    } catch (error) {
      const code = errorCode(error);
      if (code === 'EBUSY') throw this.inUse();
      if (code === 'ENOENT') throw this.cannotCheck();
      // EIO or EINVAL: nobody has st open, but the drive fails st's checks, as with a bad cartridge
      // or another host's reservation. tar cannot open it either, so go on: we may be fixing that.
      if (code !== 'EIO' && code !== 'EINVAL') throw error;
    }
  }

  async around(request: Request, send: () => Promise<Outcome>): Promise<Outcome> {
    const [opcode = 0] = request.cdb;
    const moves =
      ['control', 'destructive'].includes(request.effect) && !STATIONARY.includes(opcode);
    if (moves) {
      // Open st only before the first move: later, its commands could consume our deferred error.
      if (this.fd === undefined && !this.news) await this.hold();
      this.news = 'moved';
    }
    const outcome = await send();
    if (moves && opcode === rewind.declaration.opcode && outcome.status === Status.good)
      this.news = 'rewound';
    if (tellsOfLostPosition(outcome)) this.news = 'moved';
    return outcome;
  }

  /** Brings st up to date, and lets others in. */
  async release(channel: Channel | undefined): Promise<void> {
    const { news } = this;
    this.news = undefined;
    // Only an open makes st look whether there is a tape, and we may have loaded one.
    await this.close();
    if (!news) return;
    try {
      await this.hold();
      if (!(await this.catchUp(news, channel))) this.warnOfOldPosition();
    } catch (error) {
      // A user who may only ask questions has moved nothing.
      if (errorCode(error) !== 'EACCES') this.warnOfOldPosition();
    } finally {
      await this.close();
    }
  }

  /**
   * st counts files and blocks, and refuses to read once it has seen the end of data. Nothing sets
   * these directly, so it is asked to go to where the tape already is.
   */
  private async catchUp(news: 'moved' | 'rewound', channel: Channel | undefined): Promise<boolean> {
    const { fd } = this;
    if (fd === undefined || !channel) return false;
    if (news === 'rewound') return operate(fd, MTREW, 1);
    const data = new Uint8Array(20);
    const { status, sense, count } = await channel.execute({
      cdb: readPosition().cdb,
      direction: 'in',
      data,
      effect: 'query',
      timeoutMs: DEFAULT_TIMEOUT_MS,
      disconnect: true,
    });
    // No tape: st will learn of the next one from its unit attention.
    if (decodeSense(sense)?.asc === NO_MEDIUM) return true;
    if (status !== Status.good && decodeSense(sense)?.key !== SenseKey.illegalRequest)
      return decodeSense(sense)?.key === SenseKey.notReady;
    const position = decodeShortPosition(data.subarray(0, status === Status.good ? count : 0));
    // st overlooks an address that has overflowed, and would then seek to the wrong place.
    const isExact = position.blockUnknown === false && position.overflow === false;
    const block = isExact ? await blockOf(fd) : undefined;
    if (block !== undefined) return operate(fd, MTSEEK, block);
    // Spacing over no blocks at least makes it forget the end of data.
    return operate(fd, MTFSR, 0);
  }

  private async close(): Promise<void> {
    const { fd } = this;
    this.fd = undefined;
    if (fd !== undefined) await closeNode(fd);
  }

  private warnOfOldPosition(): void {
    warn(
      `Linux's st driver could not be told where the tape in ${this.path} is now. ` +
        `Before tar or mt relies on it, run \`mt -f ${this.node.path} rewind\` or \`eod\``,
    );
  }

  private inUse(): ScsiError {
    const { path } = this.node;
    return new ScsiError('EBUSY', `${this.path} is open elsewhere, as the tape drive ${path}`, {
      hint: `Let that program finish. \`fuser -v ${path.replace('nst', '*st')}*\` shows who has it.`,
    });
  }

  private cannotCheck(): ScsiError {
    const { path } = this.node;
    const message = `cannot make sure that no other program uses ${this.path}: ${path} is missing`;
    return new ScsiError('ENOENT', message, { hint: `In a container, pass in ${path} as well.` });
  }
}

/** A new tape or a reset. The drive says so only once, so st may never hear of it. */
function tellsOfLostPosition({ status, sense }: Outcome): boolean {
  const decoded = status === Status.checkCondition ? decodeSense(sense) : null;
  return (
    decoded?.key === SenseKey.unitAttention &&
    [MEDIUM_CHANGED, WAS_RESET].includes(decoded.asc ?? 0)
  );
}

/** The position in the form that st's seek takes, which depends on its options. */
async function blockOf(fd: number): Promise<number | undefined> {
  const buffer = new ArrayBuffer(LONG_BYTES);
  if (!(await ioctl(fd, MTIOCPOS, buffer))) return undefined;
  const block = Number(
    (LONG_BYTES === 8 ? new BigUint64Array(buffer) : new Uint32Array(buffer))[0],
  );
  return block <= MAX_COUNT ? block : undefined;
}

function operate(fd: number, operation: number, count: number): Promise<boolean> {
  const buffer = new ArrayBuffer(8);
  new Int16Array(buffer)[0] = operation;
  new Int32Array(buffer)[1] = count;
  return ioctl(fd, MTIOCTOP, buffer);
}

/** Arguments that the kernel may still use, kept from the garbage collector. */
const inFlight = new Set<ArrayBuffer>();

async function ioctl(fd: number, request: number, argument: ArrayBuffer): Promise<boolean> {
  const { address, slowIoctl } = syscalls();
  inFlight.add(argument);
  try {
    return (await slowIoctl(fd, request, address(new Uint8Array(argument)))) === 0;
  } finally {
    inFlight.delete(argument);
  }
}
