import { type Outcome, type Request, type Transport, wrapped } from '../driver/transport.js';
import {
  errorCode,
  errorMessage,
  ScsiError,
  TimeoutError,
  TransportError,
} from '../protocol/errors.js';
import { concealed } from '../protocol/secret.js';
import type { Exchange, Failure, Header } from './format.js';

export interface Recorder {
  /** The exchange's bytes are lent only for the call. */
  add(exchange: Exchange): void;
  close(): void;
}

/** The same transport, telling a recorder of each command as it ends. It owns both, also on failure. */
export async function recorded(
  transport: Transport,
  start: (header: Header) => Recorder,
): Promise<Transport> {
  let recorder: Recorder;
  try {
    recorder = start(transport);
  } catch (error) {
    await transport.close();
    throw error;
  }

  async function execute(request: Request): Promise<Outcome> {
    const { cdb, direction, data } = request;
    const add = (received: number, end: Exchange['end']): void => {
      const moved = direction === 'in' ? data.subarray(0, received) : concealed(data);
      recorder.add({ cdb, direction, length: data.length, data: moved, end });
    };
    const outcome = await transport.execute(request).catch((error: unknown) => {
      add(0, failureOf(error));
      throw error;
    });
    add(outcome.count, { status: outcome.status, count: outcome.count, sense: outcome.sense });
    return outcome;
  }

  return wrapped(transport, execute, () => transport.close().finally(() => recorder.close()));
}

function failureOf(error: unknown): Failure {
  const message = errorMessage(error);
  const hint = error instanceof ScsiError ? error.hint : undefined;
  if (error instanceof TimeoutError) return { code: 'timeout', message, hint };
  if (error instanceof TransportError) return { code: 'transport', message, hint };
  return { code: errorCode(error) ?? 'EUNKNOWN', message, hint };
}
