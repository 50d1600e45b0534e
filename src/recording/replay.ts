import { createHash } from 'node:crypto';
import type { Outcome, Request, Transport } from '../driver/transport.js';
import { readTextFile } from '../files/text-file.js';
import { read10, read16, write10, write16 } from '../protocol/commands/block.js';
import { inquiry } from '../protocol/commands/primary.js';
import { DeviceType } from '../protocol/device-type.js';
import { ScsiError, TimeoutError, TransportError, UsageError } from '../protocol/errors.js';
import { hexBytes } from '../protocol/hex.js';
import { concealed } from '../protocol/secret.js';
import { type Exchange, type Failure, MAX_LOADED, NOT_RECORDED, type Question } from './format.js';
import { parseRecording } from './parse.js';

/** A transport that answers from a recording. Each open starts at its beginning. */
export async function openReplay(path: string): Promise<Transport> {
  if (path === '') throw new UsageError('replay: needs a file, as in replay:disk.scsi');
  const { exchanges, ...header } = parseRecording(await readTextFile(path, MAX_LOADED), path);
  // Each list has its next answer at the end.
  const answers = new Map<string, Exchange[]>();
  for (const exchange of [...exchanges].reverse()) {
    const key = keyOf(exchange);
    const list = answers.get(key);
    if (list) list.push(exchange);
    else answers.set(key, [exchange]);
  }
  // 0.1.0 sent a host-managed disk 10-byte reads and writes, where it now gets 16-byte ones.
  if (exchanges.some(showsZonedDisk)) {
    for (const exchange of exchanges) {
      const cdb = longForm(exchange.cdb);
      const key = cdb && keyOf({ ...exchange, cdb });
      if (key && !answers.has(key)) answers.set(key, answers.get(keyOf(exchange)) ?? []);
    }
  }

  async function execute({ cdb, direction, data }: Request): Promise<Outcome> {
    const question = { cdb, direction, data: concealed(data), length: data.length };
    const left = answers.get(keyOf(question)) ?? [];
    const next = left.length > 1 ? left.pop() : left[0];
    if (!next) throw notRecorded(path, question, exchanges);
    if ('code' in next.end) throw errorOf(next.end);
    if (direction === 'in') data.set(next.data);
    return { ...next.end, sense: next.end.sense.slice() };
  }

  return { ...header, privileged: true, execute, hold: async () => {}, close: async () => {} };
}

function showsZonedDisk({ cdb, data }: Exchange): boolean {
  return cdb[0] === inquiry.declaration.opcode && data[0] === DeviceType['zoned-disk'];
}

function longForm(cdb: Uint8Array): Uint8Array | undefined {
  const reads = cdb[0] === read10.declaration.opcode;
  if (cdb.length !== 10 || (!reads && cdb[0] !== write10.declaration.opcode)) return undefined;
  const fields = (reads ? read10 : write10).parse(cdb);
  return (reads ? read16 : write16)(fields).cdb;
}

function keyOf({ cdb, direction, length, data }: Question): string {
  const sent = direction === 'out' ? createHash('sha256').update(data).digest('hex') : '';
  return `${hexBytes(cdb, '')} ${direction} ${length} ${sent}`;
}

function errorOf({ code, message, hint }: Failure): ScsiError {
  if (code === 'timeout') return new TimeoutError(message, { hint });
  return code === 'transport'
    ? new TransportError(message, { hint })
    : new ScsiError(code, message, { hint });
}

function notRecorded(path: string, asked: Question, exchanges: readonly Exchange[]): ScsiError {
  const near = exchanges.find(({ cdb }) => Buffer.compare(cdb, asked.cdb) === 0);
  const difference =
    near &&
    (transfer(near) === transfer(asked)
      ? ' with this data out'
      : ` with ${transfer(asked)}, only with ${transfer(near)}`);
  return new ScsiError(
    NOT_RECORDED,
    `the command ${hexBytes(asked.cdb)} was not recorded in ${path}${difference ?? ''}`,
    { hint: 'Run the same command line on the real device with --record, and replay that file.' },
  );
}

function transfer({ direction, length }: Question): string {
  return direction === 'none' ? 'no data' : `${length} bytes ${direction}`;
}
