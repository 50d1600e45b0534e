// Rounds of reads and writes on several disks at once, under seeded faults, before a judge.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { attach } from '../../src/driver/driver.js';
import { wrapped } from '../../src/driver/transport.js';
import { inquiry, ScsiError, SIOC_CMD_MODE, SIOC_SET_CMD } from '../../src/index.js';
import { seededRandom } from '../../src/protocol/random.js';
import { BLOCK, fail, Judge, READ, WRITE } from './judge.js';
import { paths } from './paths.js';

/** More than one command can carry, on either path. */
const BLOCKS = 2560;
const IN_FLIGHT = 10;
/** Much block I/O goes to the first blocks, so that calls in flight overlap. */
const HOT_BLOCKS = 64;
const GUARD = Buffer.alloc(4, 0xa5);
const ROUNDS_BETWEEN_AUDITS = 100;
const places = { a: [1, 0], a1: [1, 1], b: [2, 0], c: [3, 0] };

export interface SoakOptions {
  path: keyof typeof paths;
  seed: number;
  requests: number;
  /** For the images. */
  folder: string;
  /** The share of rounds that have faults. */
  faulty?: number;
  /** How long a round may take. */
  patienceMs?: number;
  /** Hears what happens on the bus. */
  trace?: (event) => void;
  onProgress?: (requests: number) => void;
  /** These break the product, to test the judge. */
  spoilUnit?: (unit) => object;
  spoilTransport?: (transport) => object;
}

/** Throws at the first thing that is wrong. Else it gives its counts, and how often each fault struck. */
export function soak(options: SoakOptions) {
  return new Soak(options).run();
}

/** A soak proves something only if it went down the hard paths. */
export function checkCoverage({ counts, struck }) {
  const missed = Object.entries({ ...counts, ...struck }).filter(([, times]) => times === 0);
  if (missed.length > 0)
    throw new Error(`this never happened: ${missed.map(([name]) => name).join(', ')}`);
  if (counts.failed > counts.requests / 2) throw new Error('most requests failed');
}

function diceOf(seed) {
  const random = seededRandom(seed);
  const below = (limit) => Math.floor(random() * limit);
  return { below, chance: (odds) => random() < odds, pick: (list) => list[below(list.length)] };
}

class Soak {
  readonly #options: SoakOptions;
  readonly #dice;
  readonly #noise: Buffer;
  readonly #counts = { requests: 0, 'in command mode': 0, failed: 0, retried: 0 };
  readonly #struck = {};
  #disks;
  #path;
  #dealt = 0;
  #hurried = false;

  constructor(options: SoakOptions) {
    this.#options = options;
    this.#dice = diceOf(options.seed);
    this.#noise = Buffer.alloc(4099).map(() => this.#dice.below(256)) as Buffer;
  }

  async run() {
    const { path, seed, requests, onProgress } = this.#options;
    this.#disks = Object.entries(places).map(([name, [id, lun]]) => this.#newDisk(name, id, lun));
    this.#path = await paths[path](this.#disks, this.#options);
    for (const { name } of this.#path.mishaps) this.#struck[name] = 0;
    let round = 0;
    try {
      for (const disk of this.#disks) await this.#open(disk);
      while (this.#counts.requests < requests) {
        await this.#inTime(this.#round());
        if (++round % ROUNDS_BETWEEN_AUDITS > 0) continue;
        for (const { judge } of this.#disks) judge.audit();
        onProgress?.(this.#counts.requests);
        // Virtual time never yields to the event loop.
        await setImmediate();
      }
      for (const { device } of this.#disks) await device.close();
      for (const { judge } of this.#disks) judge.round([]);
      for (const { judge } of this.#disks) judge.audit();
    } catch (error) {
      const where = `on the path ${path}, with seed ${seed}, in round ${round}`;
      error.message = [error.message, where, ...this.#path.messages.slice(-8)].join('\n');
      throw error;
    } finally {
      await this.#path.close();
      for (const { judge } of this.#disks) judge.close();
    }
    for (const { judge } of this.#disks) this.#counts.retried += judge.retried;
    return { counts: this.#counts, struck: this.#struck };
  }

  #newDisk(name, id, lun) {
    const { folder, path, spoilUnit = (unit) => unit } = this.#options;
    const image = join(folder, `${path}-${name}.img`);
    writeFileSync(image, Buffer.alloc(BLOCKS * BLOCK, this.#noise));
    const judge = new Judge(image);
    const watch = (unit) =>
      spoilUnit(
        Object.assign(Object.create(unit), {
          execute(cdb, initiator) {
            const reply = unit.execute(cdb, initiator);
            judge.saw('executed', cdb);
            return reply;
          },
        }),
      );
    return { name, id, lun, image, blocks: BLOCKS, judge, watch, raw: false, jobs: [] };
  }

  async #open(disk) {
    const { spoilTransport = (transport) => transport } = this.#options;
    const inner = spoilTransport(await this.#path.connect(disk.name));
    disk.transport = wrapped(inner, (request) => {
      disk.judge.saw('sent', request.cdb);
      const timeoutMs = (this.#hurried && this.#path.hurriedMs) || request.timeoutMs;
      return inner.execute({ ...request, timeoutMs });
    });
    disk.device = await attach(disk.name, disk.transport);
    if (disk.raw) await disk.device.ioctl(SIOC_CMD_MODE, 1);
  }

  async #inTime(work) {
    const { patienceMs = 120_000 } = this.#options;
    let timer: NodeJS.Timeout;
    const late = new Promise((resolve) => {
      timer = setTimeout(resolve, patienceMs, 'late');
    });
    if ((await Promise.race([work, late]).finally(() => clearTimeout(timer))) !== 'late') return;
    const jobs = this.#disks.flatMap(({ jobs }) => jobs);
    fail('a request never settled', jobs.find(({ settled }) => !settled) ?? {});
  }

  async #round() {
    const { chance, below } = this.#dice;
    const { faulty = 0.1 } = this.#options;
    for (const disk of this.#disks) {
      // On the bus, only one LUN of a target can be in command mode.
      if (disk.lun === 0 && chance(0.05)) {
        disk.raw = !disk.raw;
        await disk.device.ioctl(SIOC_CMD_MODE, disk.raw);
      }
      disk.jobs = Array.from({ length: 1 + below(IN_FLIGHT) }, (_, zone) => this.#job(disk, zone));
    }
    const armed = [];
    for (let more = chance(faulty); more; more = chance(0.5)) armed.push(await this.#arm(armed));

    this.#hurried = armed.some(({ mishap }) => mishap.hangs);
    await Promise.all(this.#disks.map((disk) => this.#work(disk, armed)));
    this.#hurried = false;

    if (armed.length > 0) await this.#recover(armed);
    this.#path.checkIdle?.();
    for (const { jobs, judge } of this.#disks) {
      for (const job of jobs) checkCall(job, armed.length === 0);
      judge.round(jobs);
    }
  }

  #job({ raw, device }, zone) {
    const { below, chance, pick } = this.#dice;
    // A command in command mode keeps to a zone, so that its count at the target is its own.
    const room = raw ? BLOCKS / IN_FLIGHT : BLOCKS;
    const most = raw ? Math.min(room, device.maxTransfer / BLOCK) : chance(0.05) ? BLOCKS : 256;
    const blocks = chance(0.98) ? 1 + below(8) : pick([most, 1 + below(most)]);
    const hot = !raw && blocks < HOT_BLOCKS && chance(0.3);
    const lba = (raw ? zone * room : 0) + below((hot ? HOT_BLOCKS : room) - blocks + 1);
    // The adapter has a way to move data for each alignment.
    const offset = pick([4, 4, 5, 6, 7, 4092]);
    const frame = Buffer.alloc(offset + blocks * BLOCK + GUARD.length, GUARD[0]);
    const buffer = frame.subarray(offset, -GUARD.length);
    const serial = ++this.#counts.requests;
    const opcode = pick([READ, WRITE]);
    if (opcode === WRITE) {
      buffer.fill(this.#noise.subarray(below(BLOCK)));
      // No two blocks that are written are alike.
      for (let block = 0; block < blocks; block++)
        buffer.writeDoubleBE(serial * BLOCKS + block, block * BLOCK);
    }
    const data = opcode === WRITE ? Buffer.from(buffer) : buffer;
    const parameters = { cmd_mode: below(2), clock_ticks: this.#path.hurriedMs ? 3000 : 50 };
    return { serial, raw, opcode, lba, blocks, data, frame, offset, buffer, parameters };
  }

  /** Mishaps take turns, so that a short run meets them all. */
  async #arm(armed) {
    const { pick, below, chance } = this.#dice;
    const { mishaps, relay } = this.#path;
    const mishap = mishaps[this.#dealt++ % mishaps.length];
    if (mishap.cut) {
      // The relay keeps one cut in mind.
      if (armed.some((other) => other.mishap.cut)) return this.#arm(armed);
      relay.cutAfter(mishap.cut, below(pick([48, 600, 6000])));
      return { mishap };
    }
    const disk = pick(this.#disks);
    const often = chance(0.7) ? { times: 1 + below(3) } : { times: 8, rate: 0.5 };
    // The seed also tells the fault from others of its kind.
    const seed = this.#dealt;
    const faults = mishap.faults?.(this.#dice) ?? [];
    for (const fault of faults)
      await this.#path.addFault(disk.name, { rate: 1, ...often, seed, ...fault });
    return { mishap, disk, kind: faults[0]?.kind, seed, times: often.times };
  }

  async #work(disk, armed) {
    for (const { mishap } of armed.filter((each) => each.disk === disk && each.mishap.reset)) {
      await disk.transport.reset(mishap.reset).then(() => this.#struck[mishap.name]++, expectLoss);
    }
    await Promise.all(disk.jobs.map((job) => this.#perform(disk.device, job)));
  }

  async #perform(device, job) {
    if (job.raw) this.#counts['in command mode']++;
    try {
      job.count = await transfer(device, job);
    } catch (error) {
      if (!(error instanceof ScsiError) || !['EIO', 'ETIMEDOUT', 'ENXIO'].includes(error.code))
        throw error;
      job.failure = error;
      this.#counts.failed++;
    }
    job.settled = true;
  }

  /** Counts what struck, clears the rest, and opens again each disk whose connection was lost. */
  async #recover(armed) {
    const path = this.#path;
    for (const { mishap, disk, kind, seed, times } of armed) {
      if (mishap.cut && path.relay.disarm()) this.#struck[mishap.name]++;
      if (!kind) continue;
      const faults = await path.listFaults(disk.name);
      const left = faults.find((fault) => fault.kind === kind && fault.seed === seed);
      this.#struck[mishap.name] += times - (left?.times ?? 0);
    }
    for (const { disk, kind } of armed) if (kind) await path.clearFaults(disk.name);
    for (const disk of this.#disks) {
      // INQUIRY leaves a unit attention for the next round to meet.
      await disk.device.send(inquiry()).catch(async (error) => {
        expectLoss(error);
        await disk.device.close();
        await this.#open(disk);
      });
    }
  }
}

function expectLoss(error) {
  if (!error.message.includes('the connection is lost')) throw error;
}

/** The device takes calls in order, so a command's two need not wait for each other. */
async function transfer(device, { raw, opcode, lba, blocks, buffer, parameters }) {
  const call = opcode === WRITE ? 'write' : 'read';
  if (!raw) return device[call](buffer, lba * BLOCK);
  const command = Buffer.alloc(10);
  command[0] = opcode;
  command.writeUInt32BE(lba, 2);
  command.writeUInt16BE(blocks, 7);
  const stored = device.ioctl(SIOC_SET_CMD, { cmd_type: 10, command, ...parameters });
  return (await Promise.all([stored, device[call](buffer)]))[1];
}

/** What a call owes its caller, whatever the medium holds. */
function checkCall(job, calm) {
  const { raw, frame, offset, buffer, data, count, failure } = job;
  const whole = count === buffer.length;
  // A reset in an earlier round leaves a unit attention, which command mode does not retry.
  if (calm && !whole && !(raw && failure?.sense?.key === 6))
    fail(`a call failed with no fault set (${failure?.message})`, job);
  if (!failure && !whole && !raw) fail('block I/O was cut short', job);
  const guards = [frame.subarray(offset - GUARD.length, offset), frame.subarray(-GUARD.length)];
  if (!guards.every((guard) => guard.equals(GUARD))) fail('memory beside the buffer changed', job);
  if (!buffer.equals(data)) fail('a write changed its buffer', job);
}
