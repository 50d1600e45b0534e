// What `exercise` and `bench` share.

import { integerOption, secondsOption, type ValueOption } from '../../src/cli/options.js';
import { MAX_SEED } from '../../src/protocol/random.js';
import { blockOption, lba, transferSize } from '../copy/shared.js';

const THIRTY_DAYS = 30 * 24 * 3600;

export const rangeOptions = {
  lba,
  count: { ...blockOption('count', 'How many blocks; else to the end'), alias: 'n' },
  'transfer-size': transferSize,
  seed: integerOption('seed', 'Repeat the run that printed this seed', 0, MAX_SEED),
};

export function durationOption(describe: string): ValueOption<number> {
  return secondsOption('duration', describe, THIRTY_DAYS);
}
