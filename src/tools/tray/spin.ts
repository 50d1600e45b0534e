import type { Device } from '../../driver/device.js';
import { ataIdleImmediate16, ataStandbyImmediate16 } from '../../protocol/commands/ata.js';
import { startStopUnit } from '../../protocol/commands/block.js';
import { hasSense, UsageError } from '../../protocol/errors.js';
import { PowerCondition } from '../../protocol/power-condition.js';
import { SenseKey } from '../../protocol/sense.js';
import { ataLink, isAtaLink } from '../ata/link.js';
import { ataPowerState } from '../power/index.js';
import { inCommandMode } from '../shared/command-mode.js';

export type SpinWay =
  'up' | 'down' | 'active' | 'idle' | 'idle-b' | 'idle-c' | 'standby' | 'standby-y' | 'auto';

/** START STOP UNIT's own numbers, for a condition that has no name here. */
export interface PowerSetting {
  powerCondition: number;
  powerModifier?: number | undefined;
}

export interface SpinOptions {
  /** False lets the unit keep unwritten data in its cache. */
  flush?: boolean | undefined;
}

export const spinWays: Readonly<Record<SpinWay, PowerSetting>> = {
  up: { powerCondition: 0 },
  down: { powerCondition: 0 },
  active: { powerCondition: PowerCondition.active },
  idle: { powerCondition: PowerCondition.idle },
  'idle-b': { powerCondition: PowerCondition.idle, powerModifier: 1 },
  'idle-c': { powerCondition: PowerCondition.idle, powerModifier: 2 },
  standby: { powerCondition: PowerCondition.standby },
  'standby-y': { powerCondition: PowerCondition.standby, powerModifier: 1 },
  auto: { powerCondition: PowerCondition.unitControl },
};

/** The ways that an ATA command can stand in for, and the state that each leaves. */
const ataWays: Partial<Record<SpinWay, 'awake' | 'asleep'>> = {
  up: 'awake',
  active: 'awake',
  idle: 'awake',
  down: 'asleep',
  standby: 'asleep',
};

export function isSpinWay(word: unknown): word is SpinWay {
  return typeof word === 'string' && Object.hasOwn(spinWays, word);
}

export async function spin(
  device: Device,
  way: SpinWay | PowerSetting,
  { flush = true }: SpinOptions = {},
): Promise<void> {
  // Condition 0 would stop the unit, which only `down` should do.
  if (!isSpinWay(way) && !way?.powerCondition) {
    const given = typeof way === 'object' ? JSON.stringify(way) : way;
    throw new UsageError(`spin takes up or down, or a power condition, not ${given}`);
  }
  const { powerCondition, powerModifier } = isSpinWay(way) ? spinWays[way] : way;
  const command = startStopUnit({
    powerCondition,
    powerModifier,
    noFlush: !flush,
    start: way === 'up',
  });
  const wanted = isSpinWay(way) ? ataWays[way] : undefined;
  await inCommandMode(device, async () => {
    try {
      await device.send(command);
    } catch (error) {
      if (wanted && hasSense(error, SenseKey.illegalRequest) && (await spinByAta(device, wanted)))
        return;
      throw error;
    }
    // Some bridges answer GOOD and do nothing.
    const state = wanted && (await ataPowerState(device));
    if (wanted && state && state !== 'unknown' && state !== wanted) await spinByAta(device, wanted);
  });
}

/** False if the unit passes no ATA commands. */
async function spinByAta(device: Device, wanted: 'awake' | 'asleep'): Promise<boolean> {
  const link = await ataLink(device);
  if (!isAtaLink(link)) return false;
  await link.send(wanted === 'asleep' ? ataStandbyImmediate16() : ataIdleImmediate16());
  return true;
}
