import { type Consent, confirmAccessChange } from '../../src/cli/confirm.js';
import { dryRun, namedDevice, type ValueOption, valueOption, yes } from '../../src/cli/options.js';
import { notice } from '../../src/cli/output.js';
import { devices, onUnits, severalOptions } from '../../src/cli/several.js';
import { defineVerb, type VerbFamily } from '../../src/cli/verb.js';
import type { Device } from '../../src/driver/device.js';
import { UsageError } from '../../src/protocol/errors.js';
import { diskTypes } from '../../src/tools/many/types.js';
import {
  clearReservations,
  type FenceOptions,
  preemptKey,
  registerKey,
  releaseReservation,
  takeReservation,
  unregisterKey,
} from '../../src/tools/reservation/change.js';
import { keyText, parseKey, typeNames } from '../../src/tools/reservation/names.js';
import { reservationStatus } from '../../src/tools/reservation/status.js';
import { statusReport } from './reservation-text.js';

const keyOption = (flag: string, describe: string): ValueOption<bigint> =>
  valueOption(flag, describe, 'up to 16 hex digits', parseKey, 'HEX');

const key = { ...keyOption('key', "This host's key, in hex"), demandOption: true } as const;
const type = { choices: typeNames, requiresArg: true } as const;
const fence = { ...yes, describe: 'Do not ask before cutting off other hosts' } as const;
const positionals = { device: namedDevice };

const status = defineVerb({
  command: 'status [device..]',
  describe: 'Show the registered keys, and who holds the reservation',
  positionals: { device: devices },
  options: severalOptions,
  examples: [['scsi reservation status emu:disk', 'See who has reserved the disk']],
  run: (args, session) =>
    onUnits(args, session, async (unit) => statusReport(unit.name, await reservationStatus(unit)), {
      types: diskTypes,
    }),
});

const register = defineVerb({
  command: 'register <device>',
  describe: "Register this host's key, which the other changes need",
  positionals,
  options: {
    key,
    replace: { type: 'boolean', describe: 'Replace any other key that this path has' },
    'all-target-ports': { type: 'boolean', describe: 'Register through every port of the target' },
    persist: {
      type: 'boolean',
      negatable: true,
      describe: "Keep all hosts' keys through a loss of power; else as it was",
    },
  },
  examples: [['scsi reservation register emu:disk --key 0xa1', 'Join those who share the disk']],
  trial: 'DEVICE --key a1',
  async run({ device, key, replace, persist, 'all-target-ports': allTargetPorts }, session) {
    const unit = await session.open(device);
    const options = { key, replace, persist, allTargetPorts };
    return statusReport(unit.name, await registerKey(unit, options));
  },
});

const reserve = defineVerb({
  command: 'reserve <device>',
  describe: 'Reserve the unit',
  positionals,
  options: { key, type: { ...type, demandOption: true, describe: 'Who is shut out, and of what' } },
  examples: [
    ['scsi reservation reserve emu:disk --key 0xa1 --type write-exclusive', 'Let others only read'],
  ],
  trial: 'DEVICE --key a1 --type write-exclusive',
  async run({ device, key, type }, session) {
    const unit = await session.open(device);
    return statusReport(unit.name, await takeReservation(unit, { key, type }));
  },
});

const preempt = defineVerb({
  command: 'preempt <device>',
  describe: "Remove another host's key, and take over its reservation",
  positionals,
  options: {
    key,
    victim: { ...keyOption('victim', 'The key to remove, in hex'), demandOption: true },
    type: { ...type, describe: 'Of a reservation that is taken over; else as it was' },
    abort: { type: 'boolean', describe: "Also abort the victim's commands in flight" },
    'dry-run': dryRun,
    yes: fence,
  },
  examples: [
    ['scsi reservation preempt emu:disk --key 0xa1 --victim 0xb2 --abort', 'Fence a failed host'],
  ],
  trial: 'DEVICE --key a1 --victim a1 --yes',
  async run(args, session) {
    const { device, key, victim, type, abort } = args;
    const unit = await session.open(device);
    const whom = victim === 0n ? 'every other host' : `the host with key ${keyText(victim)}`;
    const confirm = askFirst(unit, `this cuts off ${whom}`, args, victim ? [key, victim] : [key]);
    const after = await preemptKey(unit, { key, victim, type, abort, confirm });
    if (!after.reservation)
      notice(`nobody is fenced: ${unit.name} is not reserved, so a host needs no key to write`);
    return statusReport(unit.name, after);
  },
});

const release = defineVerb({
  command: 'release <device>',
  describe: 'End the reservation, and keep the keys',
  positionals,
  options: { key, type: { ...type, describe: 'Release only a reservation of this type' } },
  examples: [['scsi reservation release emu:disk --key 0xa1', 'Let every host write again']],
  trial: 'DEVICE --key a1',
  async run({ device, key, type }, session) {
    const unit = await session.open(device);
    return statusReport(unit.name, await releaseReservation(unit, { key, type }));
  },
});

const clear = defineVerb({
  command: 'clear <device>',
  describe: "Remove every host's key, and the reservation",
  positionals,
  options: { key, 'dry-run': dryRun, yes: fence },
  examples: [['scsi reservation clear emu:disk --key 0xa1', 'Clean up after a cluster']],
  trial: 'DEVICE --key a1 --yes',
  async run(args, session) {
    const { device, key } = args;
    const unit = await session.open(device);
    const act = "this removes every host's key, and lets fenced hosts write again";
    const confirm = askFirst(unit, act, args, [key]);
    return statusReport(unit.name, await clearReservations(unit, { key, confirm }));
  },
});

const unregister = defineVerb({
  command: 'unregister <device>',
  describe: "Remove this host's key, and a reservation that only it holds",
  positionals,
  options: { key: keyOption('key', "This host's key, in hex; else whichever it has") },
  examples: [['scsi reservation unregister emu:disk', 'Leave those who share the disk']],
  async run({ device, key }, session) {
    const unit = await session.open(device);
    return statusReport(unit.name, await unregisterKey(unit, { key }));
  },
});

/** A real run leaves it to the unit to refuse a key that nobody has registered. A dry run must look. */
function askFirst(
  unit: Device,
  act: string,
  consent: Consent,
  needed: bigint[],
): FenceOptions['confirm'] {
  return async ({ commands }) => {
    if (consent['dry-run']) {
      const { keys } = await reservationStatus(unit);
      const missing = needed.map(keyText).find((each) => !keys.includes(each));
      if (missing) {
        throw new UsageError(
          `nobody has registered ${missing}, so ${unit.name} would refuse this`,
          {
            hint: `Nothing was changed. \`scsi reservation status ${unit.name}\` shows the keys.`,
          },
        );
      }
    }
    await confirmAccessChange(unit, act, consent, commands);
  };
}

export default {
  command: 'reservation',
  describe: 'Share a disk between hosts, or fence one; it may be mounted',
  verbs: [status, register, reserve, preempt, release, clear, unregister],
} satisfies VerbFamily;
