// Options that several verbs share, so that one idea has one flag.

import { UsageError } from '../protocol/errors.js';
import type { Traits, ValueKind } from './verb.js';

const NAMES = '/dev/sgN, /dev/srN, sda, serial:TEXT, emu:NAME or an iscsi:// URL';

export const device = {
  type: 'string',
  value: 'DEVICE',
  describe: `${NAMES}; else $SCSI_DEVICE`,
} as const;

export const cdDevice = {
  type: 'string',
  value: 'DEVICE',
  describe: `${device.describe}, else the only CD drive`,
} as const;

/** For destructive verbs, which never take a default. */
export const namedDevice = {
  type: 'string',
  value: 'DEVICE',
  demandOption: true,
  describe: NAMES,
} as const;

export const yes = {
  type: 'boolean',
  alias: 'y',
  describe: 'Do not ask before destroying data',
} as const;

/** Goes with `yes`. `runTogether` and the questions of confirm.ts heed it. */
export const dryRun = {
  type: 'boolean',
  describe: 'Show what would be done, and change nothing',
} as const;

export const force = { type: 'boolean', describe: 'Overwrite a file that exists' } as const;

// `nargs` lets the value be a lone `-`. The longer aliases are sg_raw's.
export const output = { type: 'string', alias: ['o', 'outfile'], nargs: 1, value: 'FILE' } as const;
export const input = { type: 'string', alias: ['i', 'infile'], nargs: 1, value: 'FILE' } as const;

export interface ValueOption<Value> extends Traits {
  type: 'string';
  requiresArg: true;
  describe: string;
  coerce(text: string): Value;
}

/** An option whose text is checked and converted. `parse` gives undefined for what it refuses. */
export function valueOption<Value>(
  flag: string,
  describe: string,
  expected: string,
  parse: (text: string) => Value | undefined,
  kind?: ValueKind,
): ValueOption<Value> {
  const coerce = (text: string | string[]): Value => {
    if (Array.isArray(text)) throw new UsageError(`--${flag} was given more than once`);
    const value = parse(String(text));
    if (value === undefined) throw new UsageError(`--${flag} must be ${expected}, not "${text}"`);
    return value;
  };
  return { type: 'string', requiresArg: true, describe, coerce, value: kind };
}

const WHOLE = /^(\d+|0x[0-9a-f]+)$/i;

function within(value: number, min: number, max: number): number | undefined {
  return value >= min && value <= max ? value : undefined;
}

/** Decimal, or hex after 0x. */
export function integerOption(
  flag: string,
  describe: string,
  min: number,
  max: number,
): ValueOption<number> {
  return valueOption(
    flag,
    describe,
    `a whole number from ${min} to ${max}`,
    (text) => (WHOLE.test(text) ? within(Number(text), min, max) : undefined),
    'NUMBER',
  );
}

/** For the parts of a CDB, which are always in hex. */
export function hexCodeOption(flag: string, describe: string, max: number): ValueOption<number> {
  return valueOption(
    flag,
    `${describe}, in hex`,
    `in hex, from 00 to ${max.toString(16)}`,
    (text) =>
      /^(0x)?[0-9a-f]+$/i.test(text) ? within(Number.parseInt(text, 16), 0, max) : undefined,
    'HEX',
  );
}

/** Bytes, as sg3_utils reads them: k, m, g and t (or KiB…) are powers of 1024; kB, MB… of 1000. */
export function sizeOption(flag: string, describe: string): ValueOption<number> {
  return valueOption(
    flag,
    describe,
    'a size such as 512, 0x200, 64k or 1m',
    (text) => {
      const spelt = text.replace(/^([0-9a-f]+)h$/i, '0x$1');
      const [, digits, prefix, unit] = /^(\d+|0x[0-9a-f]+)(?:([kmgt])(ib|b)?)?$/i.exec(spelt) ?? [];
      const power = prefix ? 'kmgt'.indexOf(prefix.toLowerCase()) + 1 : 0;
      return within(
        Number(digits) * (unit?.length === 1 ? 1000 : 1024) ** power,
        0,
        Number.MAX_SAFE_INTEGER,
      );
    },
    'SIZE',
  );
}

/** Seconds, or a number with ms, s, m or h. */
export function secondsOption(flag: string, describe: string, max: number): ValueOption<number> {
  const seconds: Record<string, number> = { ms: 0.001, s: 1, m: 60, h: 3600 };
  return valueOption(
    flag,
    describe,
    `a time such as 20, 1.5s or 10m, from 1 ms to ${max} s`,
    (text) => {
      const [, amount, unit = 's'] = /^(\d*\.?\d+)(ms|s|m|h)?$/.exec(text) ?? [];
      return within(Number(amount) * (seconds[unit] ?? 1), 0.001, max);
    },
    'TIME',
  );
}

export const trackChoice = {
  track: { ...integerOption('track', 'The first track', 1, 99), alias: ['t', 'T'] },
  count: {
    ...integerOption('count', 'How many tracks; else to the end', 1, 99),
    alias: ['n', 'N'],
  },
};
