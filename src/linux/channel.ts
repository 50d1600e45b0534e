import type { Outcome, Request } from '../driver/transport.js';
import { UsageError } from '../protocol/errors.js';

/** A way to send commands through one descriptor, which its opener closes. */
export interface Channel {
  execute(request: Request): Promise<Outcome>;
  /** Called with no request in flight, before the descriptor is closed. */
  dispose(): void;
}

/** The longest sense that SPC allows. */
export const senseCapacity = 252;

/** Throws if the caller detached or shrank a buffer that a command still needed. */
export function requireIntact(data: Uint8Array, length: number): void {
  if (data.length < length) {
    throw new UsageError('the buffer was detached or resized while its command was in flight');
  }
}
