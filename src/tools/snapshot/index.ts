import type { Device } from '../../driver/device.js';
import { type OutputOptions, type Sink, writeOutput } from '../../files/output-file.js';
import { type OpenOptions, openWith } from '../../open.js';
import { ScsiError } from '../../protocol/errors.js';
import { decodeSense, SenseKey } from '../../protocol/sense.js';
import {
  type Exchange,
  formatExchange,
  formatHeader,
  type Header,
  NOT_RECORDED,
} from '../../recording/format.js';
import type { Recorder } from '../../recording/record.js';
import { type Ask, askEverything } from './queries.js';
import { redact } from './redact.js';

export interface SnapshotOptions extends OutputOptions, Omit<OpenOptions, 'record'> {
  /** Replace serial numbers, WWNs, barcodes and the names of hosts. */
  redact?: boolean;
}

export interface SnapshotResult {
  commands: number;
  /** Those that got no status: they timed out, were lost, or were not allowed. */
  unanswered: number;
  /** False if the unit stopped answering, so that some queries were left out. */
  complete: boolean;
}

/** A hung unit would cost a timeout for each of hundreds of commands. */
const MOST_LOST = 3;

/** Records all that the query verbs ask of the named device, to be opened as `replay:FILE`. */
export function snapshot(
  name: string,
  output: string | Sink,
  options: SnapshotOptions = {},
): Promise<SnapshotResult> {
  return writeOutput(output, options, async (write) => {
    // Kept in memory: no byte may reach the file before every name in it is known.
    const log = new Log();
    const device = await openWith(name, options, (header) => log.start(header));
    try {
      await askEverything(device, asker(log, options.signal));
    } finally {
      await device.close();
    }
    await write(Buffer.from(text(device, log, options)));
    return {
      commands: log.exchanges.length,
      unanswered: log.exchanges.filter(({ end }) => 'code' in end).length,
      complete: log.lost < MOST_LOST,
    };
  });
}

/** A refusal is an answer like any other, and is in the log by now. */
function asker(log: Log, signal: AbortSignal | undefined): Ask {
  return async (query) => {
    signal?.throwIfAborted();
    if (log.lost >= MOST_LOST) return undefined;
    try {
      return await query();
    } catch (error) {
      if (error instanceof ScsiError) return undefined;
      throw error;
    }
  };
}

function text({ name, inquiry }: Device, log: Log, options: SnapshotOptions): string {
  const exchanges = options.redact ? redact(log.exchanges, inquiry.product ?? '') : log.exchanges;
  const comment = options.redact ? 'A snapshot, redacted' : `A snapshot of ${name}`;
  return formatHeader(log.header, comment) + exchanges.map(formatExchange).join('');
}

class Log implements Recorder {
  readonly exchanges: Exchange[] = [];
  header!: Header;
  lost = 0;

  start({ maxTransfer, queueDepth }: Header): Recorder {
    this.header = { maxTransfer, queueDepth };
    return this;
  }

  add({ cdb, data, end, ...rest }: Exchange): void {
    if ('code' in end && end.code === NOT_RECORDED) return;
    if ('code' in end && ['timeout', 'transport'].includes(end.code)) this.lost++;
    const copy = 'sense' in end ? { ...end, sense: Uint8Array.from(end.sense) } : end;
    // Some adapters count the whole buffer of a refused command, which holds nothing of the unit's.
    const refused = 'sense' in copy && decodeSense(copy.sense)?.key === SenseKey.illegalRequest;
    this.exchanges.push({
      ...rest,
      cdb: Uint8Array.from(cdb),
      data: Uint8Array.from(refused ? [] : data),
      end: copy,
    });
  }

  close(): void {}
}
