// Reads and writes on several targets at once, under random faults, against plain arrays.
// SCSI_PROPERTY_REQUESTS and SCSI_PROPERTY_SEED make a longer or a different run.
import { createHash } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { createMachine, ScsiError, SIOC_CMD_MODE, SIOC_SET_CMD } from '../../src/index.js';
import { seededRandom } from '../../src/protocol/random.js';
import { inquiryData } from '../support/scripted.js';

const REQUESTS = Number(process.env.SCSI_PROPERTY_REQUESTS ?? 4000);
const SEED = Number(process.env.SCSI_PROPERTY_SEED ?? 1988);

const BLOCK = 512;
/** Requests that are in flight together keep to a zone each, so that their order cannot matter. */
const ZONES = 3;
const ZONE_BLOCKS = 256;
const BLOCKS = ZONES * ZONE_BLOCKS;
const [READ, WRITE] = [0x28, 0x2a];
const GUARD = 0xa5;

const phases = ['message-out', 'command', 'data-in', 'data-out', 'status', 'message-in'];
const senses = [
  { key: 0x02, asc: 0x04, ascq: 0x01 },
  { key: 0x04, asc: 0x44, ascq: 0x00 },
  { key: 0x0b, asc: 0x00, ascq: 0x00 },
];
const faultOptions = {
  'no-selection': () => ({}),
  'never-reselect': () => ({}),
  parity: ({ pick }) => ({ phase: pick(phases) }),
  'bus-free': ({ pick }) => ({ phase: pick(phases) }),
  'bus-reset': ({ pick }) => ({ phase: pick(phases) }),
  'slow-seek': ({ pick }) => ({ delayMs: pick([1, 90, 900, 4990, 40_000]) }),
  'sync-offer': () => ({}),
  'ignore-abort': () => ({}),
  busy: () => ({}),
  'unit-attention': () => ({}),
  sense: ({ pick }) => ({ sense: pick(senses) }),
  'bad-block': ({ below }) => ({ lba: below(BLOCKS), blocks: 1 + below(ZONE_BLOCKS) }),
  'short-transfer': () => ({}),
};

function diceOf(seed) {
  const random = seededRandom(seed);
  const below = (limit) => Math.floor(random() * limit);
  return { below, chance: (odds) => random() < odds, pick: (list) => list[below(list.length)] };
}

const view = (bytes) => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
const lbaOf = (cdb) => view(cdb).readUInt32BE(2);
const same = (one, other) => Buffer.compare(one, other) === 0;
const tally = (counts, key) => counts.set(key, (counts.get(key) ?? 0) + 1);

/** A disk whose blocks, and the commands that it ran, can be seen without the bus. */
function glassDisk() {
  const blocks = Buffer.alloc(BLOCKS * BLOCK);
  const ran = new Map();
  const capacity = Buffer.alloc(8);
  capacity.writeUInt32BE(BLOCKS - 1, 0);
  capacity.writeUInt32BE(BLOCK, 4);
  const noSense = Uint8Array.of(0x70, 0, 0, 0, 0, 0, 0, 0);
  const replies = { 0: undefined, 3: noSense, 18: inquiryData(), 37: capacity };
  const execute = (cdb) => {
    if (cdb[0] in replies) return replies[cdb[0]];
    if (cdb[0] !== READ && cdb[0] !== WRITE) throw new Error(`stray CDB ${cdb}`);
    tally(ran, lbaOf(cdb));
    const start = lbaOf(cdb) * BLOCK;
    const range = blocks.subarray(start, start + view(cdb).readUInt16BE(7) * BLOCK);
    return cdb[0] === READ ? range : { wants: range.length, receive: (data) => range.set(data) };
  };
  return { blocks, ran, unit: { execute, reset() {} } };
}

class Exercise {
  counts = new Map();
  requests = 0;
  #lanes = new Map();

  constructor(seed, observe = (_event) => {}) {
    this.seed = seed;
    this.dice = diceOf(seed);
    this.noise = Buffer.alloc(2 * ZONE_BLOCKS * BLOCK).map(() => this.dice.below(256));
    const trace = (event) => {
      observe(event);
      if (event.type === 'message') tally(this.counts, event.name);
      if (event.type === 'transfer') tally(this.counts, event.method);
      if (event.type === 'command' && [READ, WRITE].includes(event.cdb[0]))
        tally(this.#lanes.get(event.device).sent, lbaOf(event.cdb));
    };
    this.machine = createMachine({ seed, trace });
  }

  async run(requests) {
    await this.#attach('a', { id: 0, lun: 0 }, glassDisk());
    await this.#attach('b', { id: 2, lun: 0 }, glassDisk());
    await this.#attach('b1', { id: 2, lun: 1 }, glassDisk());
    await this.#attach('c', { id: 5, lun: 0 }, glassDisk());
    await this.#attach('stock', { id: 6, lun: 0 });
    const lanes = [...this.#lanes.values()];
    for (this.round = 0; this.requests < requests; this.round++) {
      await this.#round(lanes);
      if (this.round % 100 === 0) await this.#audit(lanes);
    }
    await this.#audit(lanes);
    for (const { device } of lanes) await device.close();
    return this;
  }

  async #attach(name, address, glass?) {
    const what = glass ? { unit: glass.unit } : { type: 'disk', blocks: BLOCKS };
    this.machine.attach(name, { ...what, ...address });
    const device = await this.machine.open(name);
    const faults = this.machine.faults(name);
    const model = Buffer.alloc(BLOCKS * BLOCK);
    this.#lanes.set(device.name, { name, address, device, faults, glass, model, sent: new Map() });
  }

  #require(holds, complaint, job?) {
    if (holds) return;
    const { lane, buffer, frame, ...request } = job ?? {};
    const where = `seed ${this.seed}, round ${this.round}, ${lane?.name} ${JSON.stringify(request)}`;
    throw new Error([complaint, where, ...this.machine.messages().slice(-8)].join('\n'));
  }

  async #round(lanes) {
    const { chance } = this.dice;
    const calm = chance(0.2);
    for (const lane of lanes) {
      const { device, address, sent, glass } = lane;
      // Only one LUN of a target can be in command mode.
      if (address.lun === 0 && chance(0.1))
        await device.ioctl(SIOC_CMD_MODE, !device.inCommandMode);
      while (!calm && chance(0.35)) lane.faults.add(this.#fault());
      sent.clear();
      glass?.ran.clear();
    }
    const jobs = lanes.flatMap((lane) => this.#jobs(lane));
    await Promise.all(jobs.map((job) => this.#perform(job)));

    const { free, channelsHeld } = this.machine.busState();
    this.#require(free && channelsHeld === 0, 'the bus or a DMA channel is still held');
    for (const lane of lanes) lane.faults.clear();
    for (const job of jobs) this.#checkRepeats(job);
    for (const job of jobs) await this.#checkResult(job, calm);
    for (const { name, glass, model } of lanes)
      this.#require(!glass || same(glass.blocks, model), `other blocks of ${name} changed`);
  }

  #fault() {
    const { pick, chance, below } = this.dice;
    const kind = pick(Object.keys(faultOptions));
    const often = chance(0.7) ? { times: 1 + below(3) } : { rate: pick([0.3, 1]), seed: below(99) };
    return { kind, ...often, ...faultOptions[kind](this.dice) };
  }

  #jobs(lane) {
    const { below, chance, pick } = this.dice;
    const raw = lane.device.inCommandMode;
    const first = below(ZONES);
    return Array.from({ length: raw ? 1 : below(ZONES + 1) }, (_, index) => {
      const most = raw ? Math.min(ZONE_BLOCKS, lane.device.maxTransfer / BLOCK) : ZONE_BLOCKS;
      const blocks = chance(0.95) ? 1 + below(8) : pick([most, 1 + below(most)]);
      const lba = ((first + index) % ZONES) * ZONE_BLOCKS + below(ZONE_BLOCKS - blocks + 1);
      const offset = pick([4, 4, 5, 6, 7, 4092]);
      const frame = Buffer.alloc(offset + blocks * BLOCK + 4, GUARD);
      const buffer = frame.subarray(offset, -4);
      const writes = chance(0.5);
      const source = below(ZONE_BLOCKS * BLOCK);
      if (writes) this.noise.copy(buffer, 0, source);
      const parameters = { cmd_mode: below(2), clock_ticks: pick([50, 250]) };
      return { lane, raw, writes, lba, blocks, offset, source, frame, buffer, parameters };
    });
  }

  async #perform(job) {
    this.requests++;
    try {
      job.count = await transfer(job);
    } catch (error) {
      if (!(error instanceof ScsiError) || !['EIO', 'ETIMEDOUT', 'ENXIO'].includes(error.code))
        throw error;
      job.failure = error.message;
      job.attention = error.sense?.key === 6;
    }
    tally(this.counts, job.failure ? 'failed' : 'succeeded');
  }

  #checkRepeats(job) {
    const { sent, glass } = job.lane;
    const own = (counts) =>
      [...counts].filter(([at]) => at >= job.lba && at < job.lba + job.blocks);
    for (const [, times] of own(sent)) {
      this.#require(times <= (job.raw ? 1 : 2), `a command was sent ${times} times`, job);
      if (times === 2) tally(this.counts, 'retried');
    }
    for (const [at, times] of own(glass?.ran ?? []))
      this.#require(times <= sent.get(at), `a command ran ${times} times`, job);
    this.#require(job.failure || sent.has(job.lba), 'success without a command', job);
  }

  async #checkResult(job, calm) {
    const { lane, lba, buffer, frame, offset, source, count = 0 } = job;
    const old = lane.model.subarray(lba * BLOCK, lba * BLOCK + buffer.length);
    const whole = count === buffer.length;
    // A reset in an earlier round leaves a unit attention, which command mode does not retry.
    this.#require(!calm || whole || (job.raw && job.attention), 'failure without a fault', job);
    this.#require(job.failure || whole || job.raw, 'block I/O was cut short', job);
    const guards = [...frame.subarray(offset - 4, offset), ...frame.subarray(-4)];
    this.#require(
      guards.every((byte) => byte === GUARD),
      'memory beside the buffer changed',
      job,
    );
    if (!job.writes) {
      this.#require(same(buffer.subarray(0, count), old.subarray(0, count)), 'wrong bytes', job);
      return;
    }
    const given = this.noise.subarray(source, source + buffer.length);
    this.#require(same(buffer, given), 'a write changed its buffer', job);
    old.set(buffer.subarray(0, count));
    if (!job.failure) return;
    const found = await this.#inspect(lane, lba, job.blocks);
    const oldOrNew = () => found.every((byte, at) => byte === old[at] || byte === buffer[at]);
    this.#require(same(found, old) || oldOrNew(), 'a failed write left strange bytes', job);
    old.set(found);
  }

  /** What a unit holds, with no fault set. */
  async #inspect(lane, lba, blocks) {
    if (lane.glass) return lane.glass.blocks.subarray(lba * BLOCK, (lba + blocks) * BLOCK);
    const { device } = lane;
    const raw = device.inCommandMode;
    const found = Buffer.alloc(blocks * BLOCK);
    if (raw) await device.ioctl(SIOC_CMD_MODE, 0);
    await device.read(found, lba * BLOCK);
    if (raw) await device.ioctl(SIOC_CMD_MODE, 1);
    return found;
  }

  async #audit(lanes) {
    for (const lane of lanes) {
      const found = await this.#inspect(lane, 0, BLOCKS);
      this.#require(same(found, lane.model), `other blocks of ${lane.name} changed`);
    }
    // Virtual time never yields to the event loop, where the test runner lives.
    await setImmediate();
  }
}

async function transfer({ lane: { device }, raw, writes, lba, blocks, buffer, parameters }) {
  const call = writes ? 'write' : 'read';
  if (!raw) return device[call](buffer, lba * BLOCK);
  const command = Buffer.alloc(10);
  command[0] = writes ? WRITE : READ;
  command.writeUInt32BE(lba, 2);
  command.writeUInt16BE(blocks, 7);
  await device.ioctl(SIOC_SET_CMD, { cmd_type: 10, command, ...parameters });
  return device[call](buffer);
}

// A request that never ends shows as this test's timeout.
test(
  `${REQUESTS} requests under faults agree with the model`,
  async () => {
    const { counts, requests } = await new Exercise(SEED).run(REQUESTS);
    if (process.env.SCSI_PROPERTY_REQUESTS) console.log({ requests }, counts);

    // The run proves something only if it went down the hard paths.
    expect(counts.get('succeeded')).toBeGreaterThan(requests / 2);
    expect([...counts.keys()]).toEqual(
      expect.arrayContaining([
        ...['failed', 'retried', 'dma32', 'dma16', 'fast-handshake'],
        ...['DISCONNECT', 'SAVE DATA POINTER', 'ABORT', 'MESSAGE REJECT', 'NO OPERATION'],
        ...['INITIATOR DETECTED ERROR', 'MESSAGE PARITY ERROR'],
      ]),
    );
  },
  60_000 + REQUESTS * 5,
);

test('a seed repeats its trace exactly', async () => {
  const digest = async (seed) => {
    const hash = createHash('sha256');
    // Commands are numbered through the whole process.
    const add = ({ id, sense, ...event }) =>
      hash.update(JSON.stringify([event, sense?.description]));
    await new Exercise(seed, add).run(200);
    return hash.digest('hex');
  };
  const first = await digest(1);
  expect(await digest(1)).toBe(first);
  expect(await digest(2)).not.toBe(first);
});
