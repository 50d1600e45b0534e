import type { Device } from '../../driver/device.js';
import { startStopUnit } from '../../protocol/commands/block.js';
import { UsageError } from '../../protocol/errors.js';
import { PowerCondition } from '../../protocol/power-condition.js';
import { inCommandMode } from '../shared/command-mode.js';

export type SpinWay =
  'up' | 'down' | 'active' | 'idle' | 'idle-b' | 'idle-c' | 'standby' | 'standby-y' | 'auto';

/** START STOP UNIT's own numbers, for a condition that has no name here. */
export interface PowerSetting {
  powerCondition: number;
  powerModifier?: number | undefined;
}

export interface SpinOptions {
  /** The unit need not write its cache to the medium first. */
  noFlush?: boolean | undefined;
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

export function isSpinWay(word: unknown): word is SpinWay {
  return typeof word === 'string' && Object.hasOwn(spinWays, word);
}

export async function spin(
  device: Device,
  way: SpinWay | PowerSetting,
  { noFlush }: SpinOptions = {},
): Promise<void> {
  // Condition 0 would stop the unit, which only `down` should do.
  if (!isSpinWay(way) && !way?.powerCondition) {
    const given = typeof way === 'object' ? JSON.stringify(way) : way;
    throw new UsageError(`spin takes up or down, or a power condition, not ${given}`);
  }
  const { powerCondition, powerModifier } = isSpinWay(way) ? spinWays[way] : way;
  const command = startStopUnit({ powerCondition, powerModifier, noFlush, start: way === 'up' });
  await inCommandMode(device, () => device.send(command));
}
