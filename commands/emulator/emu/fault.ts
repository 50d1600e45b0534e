import {
  hexCodeOption,
  integerOption,
  secondsOption,
  valueOption,
} from '../../../src/cli/options.js';
import { done, type Report } from '../../../src/cli/output.js';
import { columns } from '../../../src/cli/text.js';
import { defineVerb } from '../../../src/cli/verb.js';
import {
  checkKind,
  MAX_DELAY_MS,
  MAX_RAW_VALUE,
} from '../../../src/emulator/targets/faults/check.js';
import { type Fault, faultKinds, faultPhases } from '../../../src/emulator/targets/faults/kinds.js';
import { ALERT_FLAGS } from '../../../src/emulator/targets/tape/senses.js';
import { UsageError } from '../../../src/protocol/errors.js';
import { hexBytes, hexNumber } from '../../../src/protocol/hex.js';
import { MAX_SEED } from '../../../src/protocol/random.js';
import { addFault, clearFaults, listFaults } from '../../../src/tools/emulator/faults.js';
import { counted } from '../../../src/tools/shared/counted.js';

const MAX = Number.MAX_SAFE_INTEGER;

const faultOptions = {
  once: { type: 'boolean', conflicts: 'times', describe: 'Strike once; else until cleared' },
  times: integerOption('times', 'Strike this many times', 1, MAX),
  lba: integerOption('lba', 'Only a READ or WRITE that touches this block', 0, MAX),
  count: { ...integerOption('count', 'Or any of this many blocks from --lba', 1, MAX), alias: 'n' },
  opcode: hexCodeOption('opcode', 'Only this command', 0xff),
  rate: valueOption(
    'rate',
    'Strike with this chance',
    'a number above 0, up to 1',
    (text) => (Number(text) > 0 && Number(text) <= 1 ? Number(text) : undefined),
    'NUMBER',
  ),
  seed: integerOption('seed', 'Picks the sequence that --rate follows; else 0', 0, MAX_SEED),
  phase: {
    choices: faultPhases,
    requiresArg: true,
    describe: 'For parity, bus-free and bus-reset; else the first data phase, or status',
  },
  delay: secondsOption(
    'delay',
    'For slow-seek (in virtual time), slow-block and slow-erase; else 1s',
    MAX_DELAY_MS / 1000,
  ),
  sense: valueOption(
    'sense',
    'For sense: key/asc/ascq, in hex',
    'three hex bytes such as 04/44/00',
    parseSense,
  ),
  attribute: integerOption('attribute', 'For attribute: its ID', 1, 0xff),
  value: integerOption('value', "The attribute's normalized value", 0, 0xff),
  worst: integerOption('worst', "The attribute's worst value", 0, 0xff),
  threshold: integerOption('threshold', "The attribute's threshold", 0, 0xff),
  'raw-value': integerOption('raw-value', "The attribute's raw value", 0, MAX_RAW_VALUE),
  sensor: integerOption('sensor', "Which of a shelf's fans, supplies or sensors; else 0", 0, 0xff),
  flag: integerOption('flag', 'For tape-alert: its number', 1, ALERT_FLAGS),
} as const;

const kindHelp = [
  'list (the default), clear, or a fault:',
  ...Object.entries(faultKinds).map(([kind, { description }]) => `${kind}: ${description}`),
  'Opening a unit sends TEST UNIT READY, INQUIRY and READ CAPACITY, which can use up --once or --times. Aim with --opcode or --lba.',
].join('\n');

export default defineVerb({
  command: 'fault <device> [kind]',
  describe: 'Make an emulated unit misbehave; list or clear its faults',
  positionals: {
    device: {
      type: 'string',
      value: 'UNIT',
      demandOption: true,
      describe: 'emu:NAME or emu:ID[:LUN]',
    },
    kind: {
      type: 'string',
      suggest: ['list', 'clear', ...Object.keys(faultKinds)],
      describe: kindHelp,
    },
  },
  options: {
    ...faultOptions,
    list: { type: 'boolean', conflicts: 'clear', describe: 'List the faults, or those of a kind' },
    clear: { type: 'boolean', describe: 'Remove the faults, or those of a kind' },
  },
  examples: [
    ['scsi emu fault emu:disk failing-disk', '`scsi health` then says failing'],
    ['scsi emu fault emu:disk bad-block --lba 100', 'Block 100 goes bad'],
    ['scsi emu fault emu:disk parity --once --opcode 28', 'Spoil the next READ(10)'],
    ['scsi emu fault emu:disk busy --rate 0.1 --seed 7', 'Refuse one command in ten'],
    ['scsi emu fault emu:disk clear', 'Make the disk sound again'],
  ],
  async run(args) {
    const { device } = args;
    const kind = args.kind === 'list' || args.kind === 'clear' ? undefined : args.kind;
    if (kind !== undefined) checkKind(kind);
    if (kind && !args.list && !args.clear) {
      const { lba, count: blocks, opcode, rate, seed, phase, sense } = args;
      const times = args.once ? 1 : args.times;
      const delayMs = args.delay && Math.round(args.delay * 1000);
      const fault = { kind, times, lba, blocks, opcode, rate, seed, phase, delayMs, sense };
      const { attribute, value, worst, threshold, 'raw-value': raw, sensor, flag } = args;
      await addFault(device, {
        ...fault,
        attribute,
        value,
        worst,
        threshold,
        raw,
        sensor,
        flag,
      } as Fault);
      return listing(device, await listFaults(device));
    }

    const clears = args.clear || args.kind === 'clear';
    if (clears && (args.list || args.kind === 'list')) {
      throw new UsageError('list and clear cannot be given together');
    }
    const stray = Object.keys(faultOptions).find((flag) => flag in args);
    if (stray) {
      throw new UsageError(`--${stray} applies only when adding a fault`, {
        hint: 'Name a kind of fault to add, or leave the option out.',
      });
    }
    if (clears) {
      const cleared = await clearFaults(device, kind);
      return done(`Cleared ${counted(cleared, 'fault')} of ${device}.`, { device, cleared });
    }
    const faults = (await listFaults(device)).filter((fault) => !kind || fault.kind === kind);
    return listing(device, faults);
  },
});

function parseSense(text: string): Fault['sense'] {
  if (!/^[0-9a-f]{1,2}(\/[0-9a-f]{1,2}){2}$/i.test(text)) return undefined;
  const [key = 0, asc = 0, ascq = 0] = text.split('/').map((part) => Number.parseInt(part, 16));
  return { key, asc, ascq };
}

function listing(device: string, faults: Fault[]): Report {
  const rows = faults.map((fault) => [fault.kind, howOften(fault), details(fault)]);
  if (rows.length === 0) return done(`No faults found on ${device}.`, { device, faults });
  return {
    json: { device, faults },
    text: () => columns([['kind', 'strikes', 'details'], ...rows]),
  };
}

function howOften({ times, rate, seed = 0 }: Fault): string {
  const count = times === 1 ? 'once' : times && `${times} times`;
  const chance = rate && `at rate ${rate} (seed ${seed})`;
  return [count, chance].filter(Boolean).join(', ') || 'every time';
}

function details(fault: Fault): string {
  const { lba, blocks = 1, opcode, phase, delayMs, sense } = fault;
  return [
    lba !== undefined && `LBA ${lba}${blocks > 1 ? ` to ${lba + blocks - 1}` : ''}`,
    opcode !== undefined && `opcode ${hexNumber(opcode)}`,
    fault.sensor !== undefined && `sensor ${fault.sensor}`,
    fault.flag !== undefined && `flag ${fault.flag}`,
    phase && `${phase} phase`,
    delayMs && `${delayMs} ms`,
    sense && `sense ${hexBytes([sense.key, sense.asc, sense.ascq], '/').toUpperCase()}`,
    ...faultKinds.attribute.takes.map((key) => fault[key] !== undefined && `${key} ${fault[key]}`),
  ]
    .filter(Boolean)
    .join(', ');
}
