// A small initiator. It shares no code with the server: offsets are those of RFC 7143.
import { once } from 'node:events';
import { connect } from 'node:net';
import { afterEach } from 'vitest';
import { serveEmulator } from '../../../src/index.js';
import { bytes } from '../../support/index.js';

export const target = (id) => `iqn.2026-01.invalid.scsi-toolkit:id${id}`;
export const NONE = 0xffffffff;

export function crc(data) {
  let value = ~0;
  for (const byte of data) {
    value ^= byte;
    for (let bit = 0; bit < 8; bit++) value = (value >>> 1) ^ (value & 1 ? 0x82f63b78 : 0);
  }
  const digest = Buffer.alloc(4);
  digest.writeInt32LE(~value);
  return digest;
}

/** `words` maps offsets in the header to 32-bit values. */
export function encode({ op, flags = 0x80, words = {}, cdb, extra, data = [] }, digests = {}) {
  const header = Buffer.concat([Buffer.alloc(48), extra ?? Buffer.alloc(0)]);
  header.set([op, flags, 0, 0, (header.length - 48) / 4]);
  header.writeUIntBE(data.length, 5, 3);
  for (const [at, value] of Object.entries(words)) header.writeUInt32BE(Number(value) >>> 0, +at);
  if (cdb) header.set(cdb, 32);
  const body = Buffer.concat([Buffer.from(data), Buffer.alloc(-data.length & 3)]);
  return Buffer.concat([
    header,
    ...(digests.header ? [crc(header)] : []),
    body,
    ...(digests.data && body.length ? [crc(body)] : []),
  ]);
}

export const keysText = (keys) =>
  Buffer.from(
    Object.entries(keys)
      .flatMap(([k, v]) => (v === undefined ? [] : `${k}=${v}\0`))
      .join(''),
  );
export const pairsOf = (data) => String(data).split('\0').filter(Boolean);

export function rw(opcode, lba, blocks) {
  const cdb = Buffer.alloc(10);
  cdb[0] = opcode;
  cdb.writeUInt32BE(lba, 2);
  cdb.writeUInt16BE(blocks, 7);
  return cdb;
}
export const TUR = bytes('00 00 00 00 00 00');

const cleanups: (() => unknown)[] = [];
afterEach(async () => {
  for (const cleanup of cleanups.splice(0)) await cleanup();
});

/** A server in this process, which ends with the test. */
export async function startServer(options = {}) {
  const notices: string[] = [];
  const server = await serveEmulator({
    port: 0,
    onNotice: (text) => notices.push(text),
    ...options,
  });
  cleanups.push(server.close);
  return { ...server, notices };
}

let lastIsid = 0;

export class Initiator {
  socket;
  closed;
  digests = {};
  cmdSN = 0xfffffffe;
  tag = 0;
  isid = ++lastIsid;
  #input = Buffer.alloc(0);
  #wake = () => {};

  constructor({ port }) {
    this.socket = connect({ port, host: '127.0.0.1', noDelay: true });
    this.socket.on('error', () => {});
    this.socket.on('data', (chunk) => {
      this.#input = Buffer.concat([this.#input, chunk]);
      this.#wake();
    });
    this.closed = new Promise((resolve) => this.socket.on('close', resolve)).then(() =>
      this.#wake(),
    );
    cleanups.push(() => this.socket.destroy());
  }

  /** Logged in, with the first unit attention taken. */
  static async ready(server, keys = {}) {
    const initiator = new Initiator(server);
    const { status } = await initiator.login(keys);
    if (status !== 0) throw new Error(`login status ${status.toString(16)}`);
    await initiator.command(TUR);
    return initiator;
  }

  connected() {
    return once(this.socket, 'connect');
  }

  send(pdu) {
    this.socket.write(encode(pdu, this.digests));
  }

  /** Sends a numbered request, and gives its tag. */
  request(pdu) {
    const words = { 16: ++this.tag, 24: this.cmdSN, ...pdu.words };
    if (!(pdu.op & 0x40)) this.cmdSN++;
    this.send({ ...pdu, words });
    return this.tag;
  }

  ask(pdu) {
    this.request(pdu);
    return this.next();
  }

  async next() {
    const header = await this.#take(48, this.digests.header);
    const length = header.readUIntBE(5, 3);
    const body = await this.#take(length + (-length & 3), length && this.digests.data);
    const word = (at) => header.readUInt32BE(at);
    const [op, flags, response] = header;
    return { op, flags, response, tag: word(16), word, header, data: body.subarray(0, length) };
  }

  async login(keys = {}, { flags = 0x87, tsih = 0, names = true } = {}) {
    const identity = { InitiatorName: 'iqn.2026-01.invalid.test:a', TargetName: target(0) };
    const data = keysText({ ...(names && identity), ...keys });
    const reply = await this.ask({ op: 0x43, flags, data, words: { 8: this.isid, 12: tsih } });
    const answers = Object.fromEntries(pairsOf(reply.data).map((pair) => pair.split('=')));
    const { HeaderDigest, DataDigest } = answers;
    this.digests = { header: HeaderDigest === 'CRC32C', data: DataDigest === 'CRC32C' };
    return { ...reply, answers, status: reply.word(36) >>> 16, tsih: reply.word(12) & 0xffff };
  }

  start(cdb, { lun = 0, read = 0, write = 0, data = [], final = true } = {}) {
    const flags = (final ? 0x80 : 0) | (read ? 0x40 : 0) | (write ? 0x20 : 0);
    return this.request({ op: 1, flags, cdb, data, words: { 8: lun << 16, 20: read || write } });
  }

  /** `out` is sent as R2Ts ask for it. */
  command(cdb, { out, ...options } = {}) {
    this.start(cdb, { write: out?.length, ...options });
    return this.finish(out);
  }

  async finish(out?) {
    const pdus = [];
    for (;;) {
      const pdu = await this.next();
      pdus.push(pdu);
      if (pdu.op === 0x31) this.burst(pdu.tag, pdu.word(20), out, pdu.word(40), pdu.word(44));
      if (pdu.op !== 0x21 && !(pdu.op === 0x25 && pdu.flags & 1)) continue;
      const sense = pdu.op === 0x21 && pdu.data.length > 0 ? pdu.data.subarray(2) : undefined;
      return {
        pdus,
        tag: pdu.tag,
        status: pdu.header[3],
        sense: sense && Buffer.of(sense[2], sense[12], sense[13]).toString('hex'),
        overflow: pdu.flags & 4 ? pdu.word(44) : 0,
        underflow: pdu.flags & 2 ? pdu.word(44) : 0,
        data: Buffer.concat(pdus.filter(({ op }) => op === 0x25).map(({ data }) => data)),
      };
    }
  }

  burst(tag, transferTag, out, start, length) {
    const end = start + length;
    for (let at = start, dataSN = 0; at < end; at += 8192, dataSN++) {
      const data = out.subarray(at, Math.min(end, at + 8192));
      const words = { 16: tag, 20: transferTag, 36: dataSN, 40: at };
      this.send({ op: 5, flags: at + 8192 >= end ? 0x80 : 0, data, words });
    }
  }

  async manage(request, words = {}) {
    return (await this.ask({ op: 0x42, flags: 0x80 | request, words })).response;
  }

  ping(data = []) {
    return this.ask({ op: 0x40, data, words: { 20: NONE } });
  }

  logout() {
    return this.ask({ op: 0x46 });
  }

  async #take(length, digested) {
    const size = length + (digested ? 4 : 0);
    while (this.#input.length < size) {
      if (this.socket.closed) throw new Error('the connection was closed');
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    }
    const taken = this.#input.subarray(0, length);
    if (digested && !crc(taken).equals(this.#input.subarray(length, size)))
      throw new Error('bad digest');
    this.#input = this.#input.subarray(size);
    return taken;
  }
}
