// Pages of counts: errors, cycles and traffic.

import { uint, uint64 } from '../../fields.js';
import { decodeText, text } from '../../replies/layout.js';
import type { Terms } from '../../terms.js';
import {
  absentAt,
  counter,
  group,
  HEADER,
  knownCounter,
  type LogTable,
  list,
  one,
  type ParameterReader,
  parameters,
  shaped,
  single,
  UNREADABLE,
} from './parameters.js';

const errors = parameters({
  correctedWithoutDelay: one(0, counter),
  correctedWithDelay: one(1, counter),
  retries: one(2, counter),
  totalCorrected: one(3, counter),
  correctionAlgorithmRuns: one(4, counter),
  bytesProcessed: one(5, counter),
  totalUncorrected: one(6, counter),
});

const terms: Terms = {
  bytesProcessed: { label: 'processed', unit: 'bytes' },
  minutesSinceFormat: { label: 'power-on time since format', unit: 'min' },
  interval: { meaning: 'One interval is integer × 10^-exponent s' },
  toIdleA: { label: 'to IDLE_A' },
  toIdleB: { label: 'to IDLE_B' },
  toIdleC: { label: 'to IDLE_C' },
  toStandbyY: { label: 'to STANDBY_Y' },
  toStandbyZ: { label: 'to STANDBY_Z' },
};

/** A date that was never set is blank. */
const date = shaped({ year: text(4, 4), week: text(8, 2) }, ({ year, week = '' }) => {
  if (!year && !week) return undefined;
  const isDate = /^\d+ \d+$/.test(`${year} ${week}`);
  return isDate ? { year: Number(year), week: Number(week) } : UNREADABLE;
});

const cycles = single(absentAt(uint(4, 4), 0xffffffff));

/** Text, unless the low bits of the control byte say binary. */
const event: ParameterReader<string | Uint8Array> = (parameter) => {
  const value = parameter.subarray(HEADER);
  if (value.length === 0) return undefined;
  return ((parameter[2] ?? 0) & 3) === 1 ? decodeText(value) : value;
};

export const counterPages = [
  {
    page: 0x02,
    subpage: 0,
    name: 'write-errors',
    aliases: ['we'],
    title: 'Write errors',
    terms,
    decode: errors,
  },
  {
    page: 0x03,
    subpage: 0,
    name: 'read-errors',
    aliases: ['re'],
    title: 'Read errors',
    terms,
    decode: errors,
  },
  {
    page: 0x04,
    subpage: 0,
    name: 'read-reverse-errors',
    aliases: ['rre'],
    title: 'Read reverse errors',
    terms,
    decode: errors,
  },
  {
    page: 0x05,
    subpage: 0,
    name: 'verify-errors',
    aliases: ['ve'],
    title: 'Verify errors',
    terms,
    decode: errors,
  },
  {
    page: 0x06,
    subpage: 0,
    name: 'non-medium-errors',
    aliases: ['nm'],
    title: 'Non-medium errors',
    decode: parameters({ count: one(0, counter) }),
  },
  {
    page: 0x07,
    subpage: 0,
    name: 'error-events',
    aliases: ['lne'],
    title: 'Last error events',
    decode: parameters({ events: list(0, 0xffff, event) }),
  },
  {
    page: 0x08,
    subpage: 0,
    name: 'format-status',
    aliases: ['fs'],
    title: 'Format status',
    terms,
    blockDevicesOnly: true,
    decode: parameters({
      defectsInCertification: one(1, knownCounter),
      reassignedInFormat: one(2, knownCounter),
      reassignedSinceFormat: one(3, knownCounter),
      minutesSinceFormat: one(4, knownCounter),
    }),
  },
  {
    page: 0x0e,
    subpage: 0,
    name: 'start-stop',
    aliases: ['sscc'],
    title: 'Start-stop cycles',
    decode: parameters({
      manufactured: one(1, date),
      accountingDate: one(2, date),
      specifiedStartStopCycles: one(3, cycles),
      startStopCycles: one(4, cycles),
      specifiedLoadUnloadCycles: one(5, cycles),
      loadUnloadCycles: one(6, cycles),
    }),
  },
  {
    page: 0x19,
    subpage: 0,
    name: 'statistics',
    aliases: ['gsp'],
    title: 'General statistics and performance',
    terms,
    decode: parameters({
      access: one(
        1,
        group({
          readCommands: uint64(4),
          writeCommands: uint64(12),
          blocksReceived: uint64(20),
          blocksTransmitted: uint64(28),
          readIntervals: uint64(36),
          writeIntervals: uint64(44),
          weightedCommands: uint64(52),
          weightedIntervals: uint64(60),
        }),
      ),
      idleIntervals: one(2, counter),
      // An interval is integer × 10^-exponent seconds.
      interval: one(3, group({ exponent: uint(4, 4), integer: uint(8, 4) })),
      forceUnitAccess: one(
        4,
        group({
          readCommands: uint64(4),
          writeCommands: uint64(12),
          nonVolatileReadCommands: uint64(20),
          nonVolatileWriteCommands: uint64(28),
          readIntervals: uint64(36),
          writeIntervals: uint64(44),
          nonVolatileReadIntervals: uint64(52),
          nonVolatileWriteIntervals: uint64(60),
        }),
      ),
    }),
  },
  {
    page: 0x1a,
    subpage: 0,
    name: 'power-transitions',
    aliases: ['pct'],
    title: 'Power condition transitions',
    terms,
    decode: parameters({
      toActive: one(1, counter),
      toIdleA: one(2, counter),
      toIdleB: one(3, counter),
      toIdleC: one(4, counter),
      toStandbyZ: one(8, counter),
      toStandbyY: one(9, counter),
    }),
  },
] as const satisfies LogTable[];
