import { decodeAtaIdentity } from '../ata/identify.js';
import { decodePhyEventList, PHY_EVENTS_LOG } from '../ata/phy-events.js';
import { defineAtaCommand, defineShortForm, Register } from '../ata-pass-through.js';
import { uint } from '../fields.js';

const oneSector = { direction: 'in', sectors: (): number => 1 } as const;
const sectors = ({ count }: { count: number }): number => count;

const SMART = 0xb0;
/** A SMART command is chosen by its feature, and must carry this key in the LBA. */
const smart = (feature: number): Record<number, number> => ({
  [Register.features]: feature,
  [Register.lbaMid]: 0x4f,
  [Register.lbaHigh]: 0xc2,
});

export const ataIdentifyDevice16 = defineAtaCommand({
  name: 'IDENTIFY DEVICE',
  command: 0xec,
  effect: 'query',
  constants: { [Register.count]: 1 },
  fields: {},
  data: oneSector,
  decode: decodeAtaIdentity,
});

/** The mode comes back in the count register. */
export const ataCheckPowerMode16 = defineAtaCommand({
  name: 'CHECK POWER MODE',
  command: 0xe5,
  effect: 'query',
  fields: {},
  returnsRegisters: true,
});

export const ataSmartReadData16 = defineAtaCommand({
  name: 'SMART READ DATA',
  command: SMART,
  effect: 'query',
  constants: { ...smart(0xd0), [Register.count]: 1 },
  fields: {},
  data: oneSector,
});

export const ataSmartReadThresholds16 = defineAtaCommand({
  name: 'SMART READ THRESHOLDS',
  command: SMART,
  effect: 'query',
  constants: { ...smart(0xd1), [Register.count]: 1, [Register.lbaLow]: 1 },
  fields: {},
  data: oneSector,
});

/** Bits 23 to 8 of the LBA come back as 0xC24F, or as 0x2CF4 if the disk predicts its failure. */
export const ataSmartReturnStatus16 = defineAtaCommand({
  name: 'SMART RETURN STATUS',
  command: SMART,
  effect: 'query',
  constants: smart(0xda),
  fields: {},
  returnsRegisters: true,
});

export const ataSmartReadLog16 = defineAtaCommand({
  name: 'SMART READ LOG',
  command: SMART,
  effect: 'query',
  constants: smart(0xd5),
  fields: { log: uint(Register.lbaLow), count: uint(Register.count, 1, { min: 1, default: 1 }) },
  data: { direction: 'in', sectors },
});

/** Subcommand 1 is the short self-test, 2 the extended, 3 the conveyance test; 0x7F aborts one. */
export const ataSmartExecuteOffline16 = defineAtaCommand({
  name: 'SMART EXECUTE OFF-LINE IMMEDIATE',
  command: SMART,
  effect: 'maintenance',
  constants: smart(0xd4),
  fields: { subcommand: uint(Register.lbaLow, 1, { default: 1 }) },
});

export const ataReadLogExt16 = defineAtaCommand({
  name: 'READ LOG EXT',
  command: 0x2f,
  extend: true,
  effect: 'query',
  fields: {
    log: uint(Register.lbaLow),
    page: uint(Register.lbaMid - 1, 2),
    count: uint(Register.count - 1, 2, { min: 1, default: 1 }),
  },
  data: { direction: 'in', sectors },
});

/** READ LOG EXT of the SATA link's error counters. */
export const ataReadPhyEvents16 = defineAtaCommand({
  name: 'READ LOG EXT',
  command: 0x2f,
  extend: true,
  effect: 'query',
  constants: { [Register.count]: 1, [Register.lbaLow]: PHY_EVENTS_LOG },
  fields: {},
  data: oneSector,
  decode: decodePhyEventList,
});

// The standards raise the effect of all but the features of caching and power management.
export const ataSetFeatures16 = defineAtaCommand({
  name: 'SET FEATURES',
  command: 0xef,
  effect: 'maintenance',
  fields: {
    /** 0x02 turns the write cache on and 0x82 off. 0x05 sets the level of APM to `count`. */
    feature: uint(Register.features),
    count: uint(Register.count),
    lbaLow: uint(Register.lbaLow),
    lbaMid: uint(Register.lbaMid),
    lbaHigh: uint(Register.lbaHigh),
  },
});

export const ataStandbyImmediate16 = defineAtaCommand({
  name: 'STANDBY IMMEDIATE',
  command: 0xe0,
  effect: 'control',
  fields: {},
  timeoutMs: 60_000,
});

export const ataIdleImmediate16 = defineAtaCommand({
  name: 'IDLE IMMEDIATE',
  command: 0xe1,
  effect: 'control',
  fields: {},
  timeoutMs: 60_000,
});

export const ataIdentifyDevice12 = defineShortForm(ataIdentifyDevice16);
export const ataCheckPowerMode12 = defineShortForm(ataCheckPowerMode16);
export const ataSmartReadData12 = defineShortForm(ataSmartReadData16);
export const ataSmartReadThresholds12 = defineShortForm(ataSmartReadThresholds16);
export const ataSmartReturnStatus12 = defineShortForm(ataSmartReturnStatus16);
export const ataSmartReadLog12 = defineShortForm(ataSmartReadLog16);
export const ataSmartExecuteOffline12 = defineShortForm(ataSmartExecuteOffline16);
export const ataSetFeatures12 = defineShortForm(ataSetFeatures16);
export const ataStandbyImmediate12 = defineShortForm(ataStandbyImmediate16);
export const ataIdleImmediate12 = defineShortForm(ataIdleImmediate16);
