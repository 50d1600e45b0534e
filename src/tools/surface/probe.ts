// One look at some blocks, and what its failure says about them.

import { isTransient } from '../../driver/channel.js';
import type { Device } from '../../driver/device.js';
import { read10, read16 } from '../../protocol/commands/block.js';
import { verify10, verify16 } from '../../protocol/commands/verify.js';
import { needsLongCdb } from '../../protocol/device-type.js';
import { CheckConditionError, hasSense, TransportError } from '../../protocol/errors.js';
import { isException, needsFormat } from '../../protocol/exceptions.js';
import { type Sense, SenseKey } from '../../protocol/sense.js';
import { MEDIUM_CHANGED } from '../../protocol/sense-key.js';
import type { BlockRun, SurfaceRecord } from './record.js';

export interface Probe {
  outcome: 'good' | 'recovered' | 'bad';
  /** The block that the drive blames, if it is one of those asked for. */
  blamed?: number | undefined;
  /** Of a READ that succeeded. */
  data?: Uint8Array;
}

const PROTECTION_CHECK_FAILED = 0x10;
const RETRIES = 3;
/** A drive may spend long on one damaged block, and a timeout makes the kernel reset it. */
const TIMEOUT_MS = 120_000;

/** Rejects if the failure is not that of the blocks. */
export async function probe(
  device: Device,
  method: SurfaceRecord['method'],
  { lba, count }: BlockRun,
): Promise<Probe> {
  const [short, long] = method === 'read' ? [read10, read16] : [verify10, verify16];
  const build = needsLongCdb(device.inquiry.deviceType, lba + count) ? long : short;
  const command = build({ lba, blocks: count });
  const found = (outcome: Probe['outcome'], { information }: Sense): Probe => {
    const blamed = Number(information);
    return { outcome, blamed: blamed >= lba && blamed < lba + count ? blamed : undefined };
  };
  for (let retries = 0; ; retries++) {
    let result: Probe = { outcome: 'good' };
    const onSense = (sense: Sense): void => {
      if (sense.key === SenseKey.recoveredError && !isException(sense))
        result = found('recovered', sense);
    };
    try {
      const data = await device.send(command, { once: true, timeoutMs: TIMEOUT_MS, onSense });
      if (method === 'verify') return result;
      if (data.length === count * (device.capacity?.blockSize ?? 0)) return { ...result, data };
      throw new TransportError(
        `${device.name} sent only ${data.length} bytes of the ${count} blocks at ${lba}`,
        { hint: 'Check the cable and the bridge or adapter.' },
      );
    } catch (error) {
      const sense = error instanceof CheckConditionError ? error.sense : null;
      if (sense && blamesBlocks(sense)) return found('bad', sense);
      const again = isTransient(error) || sense?.deferred || isException(sense);
      if (!again || retries === RETRIES || hasSense(error, SenseKey.unitAttention, MEDIUM_CHANGED))
        throw error;
    }
  }
}

function blamesBlocks(sense: Sense): boolean {
  if (sense.deferred || needsFormat(sense)) return false;
  if (sense.key === SenseKey.abortedCommand) return sense.asc === PROTECTION_CHECK_FAILED;
  return sense.key === SenseKey.mediumError;
}
