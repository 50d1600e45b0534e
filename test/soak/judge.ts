// Says whether one disk lost or repeated anything. It shares no code with the product, and goes by
// what each caller was told, which commands were seen, and the bytes of the image file.
import { closeSync, openSync, readFileSync, readSync } from 'node:fs';

export const BLOCK = 512;
export const [READ, WRITE] = [0x28, 0x2a];

/** One call of `read` or `write`. */
export interface Job {
  serial: number;
  /** In command mode, where the CDB goes exactly once. Block I/O may be retried once. */
  raw: boolean;
  opcode: number;
  lba: number;
  blocks: number;
  /** What was read, or what was to be written. */
  data: Buffer;
  /** Bytes, if the call succeeded. */
  count?: number;
}

type Span = Pick<Job, 'opcode' | 'lba' | 'blocks'>;

const covers = ({ lba, blocks }: Span, block) => block >= lba && block < lba + blocks;
const overlaps = (one: Span) => (other: Span) =>
  one.lba < other.lba + other.blocks && other.lba < one.lba + one.blocks;
const acknowledged = ({ lba, count = 0 }: Job, block) => (block - lba + 1) * BLOCK <= count;

function sameBlock(one, other, block) {
  const [from, to] = [(block - one.lba) * BLOCK, (block - other.lba) * BLOCK];
  return one.data.compare(other.data, to, to + BLOCK, from, from + BLOCK) === 0;
}

export function fail(complaint, { serial, raw, opcode, lba, blocks, count }: Partial<Job>): never {
  throw new Error(`${complaint}: ${JSON.stringify({ serial, raw, opcode, lba, blocks, count })}`);
}

export class Judge {
  /** Requests of block I/O of which the target ran a part twice, as it may. */
  retried = 0;
  readonly #image: string;
  readonly #fd: number;
  /** The medium as the last round left it. */
  readonly #model: { lba: 0; data: Buffer };
  readonly #seen = { sent: [] as Span[], executed: [] as Span[] };

  constructor(image: string) {
    this.#image = image;
    this.#fd = openSync(image, 'r');
    this.#model = { lba: 0, data: readFileSync(image) };
  }

  /** Notes a CDB that the driver sent, or that the target executed. */
  saw(how: 'sent' | 'executed', cdb: Uint8Array) {
    const opcode = cdb[0];
    if (opcode !== READ && opcode !== WRITE) return;
    const bytes = Buffer.from(cdb);
    this.#seen[how].push({ opcode, lba: bytes.readUInt32BE(2), blocks: bytes.readUInt16BE(7) });
  }

  /** Takes calls that were in flight together, in any order, and have all settled. */
  round(jobs: Job[]) {
    for (const how of ['executed', 'sent'] as const) {
      const seen = this.#seen[how].splice(0);
      for (const opcode of [READ, WRITE]) {
        const own = (span: Span) => span.opcode === opcode;
        this.#checkCounts(how, seen.filter(own), jobs.filter(own));
      }
    }
    const writes = jobs.filter(({ opcode }) => opcode === WRITE);
    for (const job of jobs) if (job.opcode === READ) this.#checkRead(job, writes);
    const found = writes.map((job) => this.#checkWrite(job, writes));
    for (const { lba, data } of found) data.copy(this.#model.data, lba * BLOCK);
  }

  /** The whole image, which shows a write that came late or went astray. */
  audit() {
    const found = { lba: 0, data: readFileSync(this.#image) };
    if (found.data.equals(this.#model.data)) return;
    let block = 0;
    while (sameBlock(found, this.#model, block)) block++;
    throw new Error(`block ${block} of the image changed with no write in flight`);
  }

  close() {
    closeSync(this.#fd);
  }

  /** By block, since block I/O is split into commands. */
  #checkCounts(how, seen: Span[], jobs: Job[]) {
    for (const span of seen) {
      for (let block = span.lba; block < span.lba + span.blocks; block++)
        if (!jobs.some((job) => covers(job, block))) fail(`a command was ${how} unasked`, span);
    }
    for (const job of jobs) {
      const [commands, rivals] = [seen.filter(overlaps(job)), jobs.filter(overlaps(job))];
      let retried = false;
      for (let block = job.lba; block < job.lba + job.blocks; block++) {
        const times = commands.filter((span) => covers(span, block)).length;
        const asking = rivals.filter((rival) => covers(rival, block));
        if (times > asking.length * (job.raw ? 1 : 2))
          fail(`a command was ${how} ${times} times`, job);
        if (times < asking.filter((rival) => acknowledged(rival, block)).length)
          fail(`a call succeeded, but its command was not ${how}`, job);
        retried ||= times > asking.length;
      }
      if (retried && how === 'executed') this.retried++;
    }
  }

  #checkRead(job: Job, writes: Job[]) {
    const rivals = writes.filter(overlaps(job));
    for (let block = job.lba; acknowledged(job, block); block++) {
      const allowed = [this.#model, ...rivals.filter((write) => covers(write, block))];
      if (!allowed.some((source) => sameBlock(job, source, block)))
        fail(`a read gave wrong bytes for block ${block}`, job);
    }
  }

  /** A write that failed may have reached the medium. One that succeeded yields only to another. */
  #checkWrite(job: Job, writes: Job[]) {
    const found = { lba: job.lba, data: Buffer.allocUnsafe(job.blocks * BLOCK) };
    readSync(this.#fd, found.data, 0, found.data.length, job.lba * BLOCK);
    const rivals = writes.filter(overlaps(job));
    for (let block = job.lba; covers(job, block); block++) {
      if (rivals.some((write) => covers(write, block) && sameBlock(found, write, block))) continue;
      if (!sameBlock(found, this.#model, block)) fail(`block ${block} holds strange bytes`, job);
      if (acknowledged(job, block)) fail(`an acknowledged write of block ${block} was lost`, job);
    }
    return found;
  }
}
