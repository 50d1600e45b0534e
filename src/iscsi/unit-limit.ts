// A target may refuse a transfer that is longer than its Block Limits page allows. On a local disk,
// Linux reads that page for us.
import { type Outcome, type Transport, wrapped } from '../driver/transport.js';
import { readCapacity10 } from '../protocol/commands/block.js';
import { inquiryVpd, testUnitReady } from '../protocol/commands/primary.js';
import { blockTypes, isOfType } from '../protocol/device-type.js';
import { isException } from '../protocol/exceptions.js';
import { decodeSense, SenseKey } from '../protocol/sense.js';
import { Status } from '../protocol/status.js';
import { limits } from './limits.js';

const BLOCK_LIMITS = 0xb0;
const MAXIMUM_TRANSFER_LENGTH = 8;
const LEAST_BLOCK_SIZE = 512;
/** A new session starts with a unit attention, and there may be more. */
const CAPACITY_TRIES = 5;

/** The transport, with a `maxTransfer` that its unit takes. A unit that does not say keeps ours. */
export async function withUnitLimit(inner: Transport, timeoutMs = Infinity): Promise<Transport> {
  /** What a unit says only once, such as that it is failing. It is kept for the driver's probe. */
  const news: Outcome[] = [];

  async function ask(cdb: Uint8Array, length: number): Promise<Buffer | 'again' | undefined> {
    const data = Buffer.alloc(length);
    const outcome = await inner
      .execute({
        cdb,
        direction: 'in',
        data,
        effect: 'query',
        timeoutMs: Math.min(timeoutMs, limits.blockLimitsMs),
        disconnect: true,
      })
      // The probe comes next, and reports a unit that cannot be reached.
      .catch(() => undefined);
    if (!outcome) return undefined;
    const sense = outcome.sense.length > 0 ? decodeSense(outcome.sense) : null;
    const isAttention = sense?.key === SenseKey.unitAttention;
    const isNews = sense?.deferred || isException(sense);
    if (isNews) news.push({ ...outcome, count: 0 });
    if (outcome.status === Status.good) return outcome.count === length ? data : undefined;
    return isNews || isAttention ? 'again' : undefined;
  }

  async function blockSize(): Promise<number> {
    for (let tries = 0; tries < CAPACITY_TRIES; tries++) {
      const reply = await ask(readCapacity10().cdb, 8);
      if (reply !== 'again') return reply?.readUInt32BE(4) || LEAST_BLOCK_SIZE;
    }
    return LEAST_BLOCK_SIZE;
  }

  const allocationLength = MAXIMUM_TRANSFER_LENGTH + 4;
  const page = await ask(
    inquiryVpd({ page: BLOCK_LIMITS, allocationLength }).cdb,
    allocationLength,
  );
  // On a tape drive, the same page code means a different page.
  const valid =
    page instanceof Buffer && page[1] === BLOCK_LIMITS && isOfType(page.readUInt8(0), blockTypes);
  const blocks = (valid && page.readUInt32BE(MAXIMUM_TRANSFER_LENGTH)) || Infinity;
  const maxTransfer =
    blocks * LEAST_BLOCK_SIZE < inner.maxTransfer
      ? Math.min(inner.maxTransfer, blocks * (await blockSize()))
      : inner.maxTransfer;

  const execute: Transport['execute'] = (request) => {
    const kept = request.cdb[0] === testUnitReady.declaration.opcode && news.shift();
    return kept ? Promise.resolve(kept) : inner.execute(request);
  };
  return { ...wrapped(inner, execute), maxTransfer };
}
