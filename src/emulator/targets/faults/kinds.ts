import { inquiry, reportLuns } from '../../../protocol/commands/primary.js';
import { extentOf } from '../../../protocol/extent.js';

export const faultPhases = [
  'message-out',
  'command',
  'data-in',
  'data-out',
  'status',
  'message-in',
] as const;

export type FaultPhase = (typeof faultPhases)[number];

export type FaultKind =
  | 'failing-disk'
  | 'no-selection'
  | 'never-reselect'
  | 'parity'
  | 'bus-free'
  | 'bus-reset'
  | 'slow-seek'
  | 'sync-offer'
  | 'ignore-abort'
  | 'sync-only'
  | 'slow-selection'
  | 'always-disconnect'
  | 'reject-identify'
  | 'reject-no-op'
  | 'ignore-parity'
  | 'impatient'
  | 'busy'
  | 'unit-attention'
  | 'sense'
  | 'bad-block'
  | 'short-transfer'
  | 'corruption'
  | 'slow-block'
  | 'fake-erase'
  | 'failing-sanitize'
  | 'slow-erase'
  | 'interrupted-format'
  | 'attribute'
  | 'frozen'
  | 'no-sanitize'
  | 'hidden-area'
  | 'overlay'
  | 'usb-bridge'
  | 'no-registers'
  | 'fixed-sense'
  | 'only-12'
  | 'only-16'
  | 'no-pass-through'
  | 'good-with-zeros'
  | 'no-start-stop'
  | 'failed-fan'
  | 'failed-supply'
  | 'hot-sensor'
  | 'new-generation'
  | 'read-error'
  | 'write-error'
  | 'needs-cleaning'
  | 'tape-alert';

/** Something that an emulated unit does wrong: every time, unless `times` or `rate` is given. */
export interface Fault {
  kind: FaultKind;
  /** It strikes this many more times, and is then gone. */
  times?: number;
  /** Only a command that reads or writes any of the `blocks` (else 1) blocks from here. */
  lba?: number;
  blocks?: number;
  /** Only this command. */
  opcode?: number;
  /** The chance that it strikes when it could: above 0, up to 1. */
  rate?: number;
  /** Picks the sequence that `rate` follows; else 0. */
  seed?: number;
  /** Else the first data phase, or status if the command moves no data. */
  phase?: FaultPhase;
  /** How long a slow seek takes, in virtual time; or a slow block or erase, in real time. */
  delayMs?: number;
  sense?: { key: number; asc: number; ascq: number };
  /** The ID of a SMART attribute. With none of the next four, it falls to its threshold or below. */
  attribute?: number;
  value?: number;
  worst?: number;
  threshold?: number;
  raw?: number;
  /** Which of a shelf's fans, supplies or temperature sensors; else 0. */
  sensor?: number;
  /** A TapeAlert flag, from 1 to 64. */
  flag?: number;
}

/** A fault as it is stored. `draws` is how far along its sequence a rate is. */
export interface ArmedFault extends Fault {
  draws?: number;
}

export type FaultOption = Exclude<keyof Fault, 'kind'>;

export interface KindFacts {
  readonly description: string;
  /** Who acts it out: the target's bus controller, `withFaults`, a disk, a SATA disk, a shelf or a tape drive. */
  readonly level: 'bus' | 'unit' | 'disk' | 'sata' | 'shelf' | 'tape';
  readonly takes: readonly FaultOption[];
  readonly needs?: FaultOption;
  /** The commands that it lets pass, unless the fault names their opcode. */
  readonly spares?: (cdb: Uint8Array) => boolean;
}

export const DEFAULT_SEEK_MS = 1000;

const howOften = ['times', 'rate', 'seed'] as const;
const byCommand = [...howOften, 'lba', 'blocks', 'opcode'] as const;
const byPhase = [...byCommand, 'phase'] as const;

const identifies = (cdb: Uint8Array): boolean =>
  cdb[0] === inquiry.declaration.opcode || cdb[0] === reportLuns.declaration.opcode;
const movesNoBlocks = (cdb: Uint8Array): boolean => !extentOf(cdb);

const bridgeQuirk = (description: string): KindFacts => ({ description, level: 'sata', takes: [] });

export const faultKinds: Readonly<Record<FaultKind, KindFacts>> = {
  'failing-disk': { description: 'A disk predicts its own failure', level: 'disk', takes: [] },
  'no-selection': { description: 'Does not answer selection', level: 'bus', takes: howOften },
  'never-reselect': {
    description: 'Disconnects and never comes back',
    level: 'bus',
    takes: byCommand,
  },
  parity: { description: 'A byte crosses with bad parity', level: 'bus', takes: byPhase },
  'bus-free': { description: 'Drops off the bus without warning', level: 'bus', takes: byPhase },
  'bus-reset': { description: 'Resets the bus', level: 'bus', takes: byPhase },
  'slow-seek': {
    description: 'Takes a long time to seek',
    level: 'bus',
    takes: [...byCommand, 'delayMs'],
  },
  'sync-offer': { description: 'Offers synchronous transfer', level: 'bus', takes: howOften },
  'ignore-abort': { description: 'Rejects the ABORT message', level: 'bus', takes: howOften },
  'sync-only': { description: 'Insists on synchronous transfer', level: 'bus', takes: howOften },
  'slow-selection': { description: 'Answers selection late', level: 'bus', takes: howOften },
  'always-disconnect': { description: 'Disconnects without leave', level: 'bus', takes: howOften },
  'reject-identify': { description: 'Rejects IDENTIFY with bit 6', level: 'bus', takes: howOften },
  'reject-no-op': { description: 'Rejects NO OPERATION', level: 'bus', takes: howOften },
  'ignore-parity': { description: 'Takes bytes with bad parity', level: 'bus', takes: howOften },
  impatient: { description: 'Leaves the bus if the host is slow', level: 'bus', takes: howOften },
  busy: { description: 'Answers BUSY', level: 'unit', takes: byCommand },
  'unit-attention': {
    description: 'Reports a reset (06/29/00)',
    level: 'unit',
    takes: byCommand,
    spares: identifies,
  },
  sense: {
    description: 'Answers CHECK CONDITION with a chosen sense',
    level: 'unit',
    takes: [...byCommand, 'sense'],
    needs: 'sense',
    spares: identifies,
  },
  'bad-block': {
    description: 'Cannot read or write some blocks',
    level: 'unit',
    takes: byCommand,
    needs: 'lba',
  },
  'short-transfer': {
    description: 'Moves half of the data, and answers GOOD',
    level: 'unit',
    takes: byCommand,
    spares: movesNoBlocks,
  },
  corruption: {
    description: 'Flips one bit of the data, and answers GOOD',
    level: 'unit',
    takes: byCommand,
    spares: movesNoBlocks,
  },
  'slow-block': {
    description: 'Takes real time over some blocks',
    level: 'unit',
    takes: [...byCommand, 'delayMs'],
    needs: 'lba',
  },
  'fake-erase': { description: 'Reports an erase, and keeps its data', level: 'disk', takes: [] },
  'failing-sanitize': { description: 'A sanitize fails', level: 'disk', takes: howOften },
  'slow-erase': {
    description: 'A sanitize or format takes a chosen time',
    level: 'disk',
    takes: [...howOften, 'delayMs'],
  },
  'interrupted-format': {
    description: 'Is unusable until formatted (03/31/00)',
    level: 'disk',
    takes: [],
  },
  attribute: {
    description: 'A SMART attribute fails, or has chosen values',
    level: 'sata',
    takes: ['attribute', 'value', 'worst', 'threshold', 'raw'],
    needs: 'attribute',
  },
  frozen: { description: 'ATA security is frozen', level: 'sata', takes: [] },
  'no-sanitize': { description: 'The disk lacks ATA SANITIZE', level: 'sata', takes: [] },
  'hidden-area': {
    description: 'A protected area hides the blocks from an LBA on',
    level: 'sata',
    takes: ['lba'],
    needs: 'lba',
  },
  overlay: {
    description: 'A configuration overlay hides the blocks from an LBA on',
    level: 'sata',
    takes: ['lba'],
    needs: 'lba',
  },
  'usb-bridge': bridgeQuirk('The bridge gives its own names in INQUIRY'),
  'no-registers': bridgeQuirk('The bridge returns no ATA registers'),
  'fixed-sense': bridgeQuirk('The bridge returns ATA registers in fixed-format sense'),
  'only-12': bridgeQuirk('The bridge lacks ATA PASS-THROUGH(16)'),
  'only-16': bridgeQuirk('The bridge lacks ATA PASS-THROUGH(12)'),
  'no-pass-through': bridgeQuirk('The bridge passes no ATA commands'),
  'good-with-zeros': bridgeQuirk('The bridge answers ATA commands with GOOD and zeros'),
  'no-start-stop': bridgeQuirk('The bridge lacks START STOP UNIT'),
  'failed-fan': { description: "A shelf's fan stops", level: 'shelf', takes: ['sensor'] },
  'failed-supply': {
    description: "A shelf's power supply fails",
    level: 'shelf',
    takes: ['sensor'],
  },
  'hot-sensor': { description: 'A shelf overheats', level: 'shelf', takes: ['sensor'] },
  'new-generation': {
    description: "A shelf's generation code changes before a control page",
    level: 'shelf',
    takes: howOften,
  },
  'read-error': {
    description: 'A tape drive cannot read some blocks',
    level: 'tape',
    takes: [...howOften, 'lba', 'blocks'],
  },
  'write-error': {
    description: 'A tape drive loses a block, and says so at the next command',
    level: 'tape',
    takes: [...howOften, 'lba', 'blocks'],
  },
  'needs-cleaning': { description: 'A tape drive asks to be cleaned', level: 'tape', takes: [] },
  'tape-alert': {
    description: 'A tape drive sets a TapeAlert flag',
    level: 'tape',
    takes: ['times', 'flag'],
    needs: 'flag',
  },
};
