import { type Consent, confirmDestruction } from '../../src/cli/confirm.js';
import { endDryRun, refuseDryRun } from '../../src/cli/dry-run.js';
import { dryRun, type ValueOption, yes } from '../../src/cli/options.js';
import { notice, type Report } from '../../src/cli/output.js';
import { hexOption, hexReport, pageNames, pageOption } from '../../src/cli/pages.js';
import type { Session } from '../../src/cli/session.js';
import { devices, onUnits, requireOneDevice, severalOptions } from '../../src/cli/several.js';
import { defineVerb } from '../../src/cli/verb.js';
import type { Device } from '../../src/driver/device.js';
import { UsageError } from '../../src/protocol/errors.js';
import { findField, modeLayouts } from '../../src/protocol/pages/modes/catalog.js';
import type { ModeField } from '../../src/protocol/pages/modes/index.js';
import { getModeFields, readModes } from '../../src/tools/modes/read.js';
import { checkedSettings, protectsForEver, setModeFields } from '../../src/tools/modes/set.js';
import { fieldTable, modesReport } from './modes-text.js';

export default defineVerb({
  command: 'modes [device..]',
  describe: 'Show mode pages, or get and set their fields',
  positionals: { device: devices },
  options: {
    page: { ...pageOption, suggest: pageNames(modeLayouts) },
    hex: hexOption,
    get: listOption("Fields to show, by sdparm's names: WCE,RCD"),
    set: listOption('Fields to change: WCE=0,RCD=1'),
    save: { type: 'boolean', describe: 'Keep what --set changes over a power cycle' },
    'dry-run': dryRun,
    yes,
    ...severalOptions,
  },
  examples: [
    ['scsi modes emu:disk --page caching', 'Current, changeable, default and saved values'],
    ['scsi modes emu:disk --get WCE', 'Is the write cache on?'],
    ['scsi modes emu:disk --set WCE=0 --save', 'Turn it off for good'],
  ],
  async run(args, session) {
    const [first, second] = (['get', 'set', 'page', 'hex'] as const).filter((flag) => args[flag]);
    if (second && first !== 'page') throw new UsageError(`--${first} does not go with --${second}`);
    if (args.save && !args.set) throw new UsageError('--save goes with --set');
    if (Array.isArray(args.page)) throw new UsageError('--page was given more than once');
    if (args.set) requireOneDevice(args, '--set');
    if (args.set) return set(session, { ...args, device: args.device?.[0], set: args.set });
    refuseDryRun(args, '--set');
    return onUnits(args, session, async (unit) => {
      if (args.get) return fieldsReport(unit, await getModeFields(unit, args.get));
      const reply = await readModes(unit, { page: args.page });
      if (!args.hex) return modesReport(reply, { device: unit.name });
      const comment = `MODE SENSE(${reply.form}), current values${reply.form === 6 ? '; give sdparm --six' : ''}`;
      return hexReport([{ comment, bytes: reply.bytes }], session.json);
    });
  },
});

async function set(
  session: Session,
  args: Consent & { device?: string; set: string[]; save?: boolean },
): Promise<Report> {
  const settings = checkedSettings(args.set.map(parseSetting));
  const values = Object.fromEntries(settings.map(({ name, value }) => [name, value]));
  const unit = await session.open(args.device);
  const confirm = async (): Promise<void> => {
    const [aim, action] = protectsForEver(settings)
      ? ['protect its tape for ever', 'protecting the tape for ever']
      : ['change its format or geometry', 'changing the format or geometry'];
    if (!args.device) throw new UsageError(`name the device to ${aim}`);
    await confirmDestruction(unit, action, args);
  };
  const beforeChange = (): void => {
    if (!args['dry-run']) return;
    const list = settings.map(({ name, value }) => `${name}=${value}`).join(', ');
    endDryRun(unit.name, `this sets ${args.save ? 'and saves ' : ''}${list} on ${unit.name}`);
  };
  const fields = await setModeFields(unit, values, { save: args.save, confirm, beforeChange });
  if (values.WCE && !unit.name.startsWith('emu:')) {
    notice(
      'Linux flushes only a write cache that it knows of. If this one was off, write 1 to /sys/block/sdX/device/rescan.',
    );
  }
  return fieldsReport(unit, fields);
}

function fieldsReport({ name }: Device, fields: ModeField[]): Report {
  return { json: { device: name, settings: fields }, text: () => fieldTable(fields) };
}

/** Words parted by commas, from one use of the flag or several. */
function listOption(describe: string): ValueOption<string[]> {
  const coerce = (text: string | string[]): string[] => [text].flat().join(',').split(',');
  return { type: 'string', requiresArg: true, describe, coerce };
}

/** As in sdparm, a flag's name alone turns it on. */
function parseSetting(text: string): [string, bigint] {
  const [name = '', ...rest] = text.split('=');
  const { place } = findField(name);
  if (rest.length === 0 && place.width === 1) return [name, 1n];
  const digits = rest
    .join('=')
    .trim()
    .replace(/^([0-9a-f]+)h$/i, '0x$1');
  if (/^(\d+|0x[0-9a-f]+)$/i.test(digits)) return [name, BigInt(digits)];
  throw new UsageError(`--set needs ${name}=NUMBER, from 0 to ${place.max}, not "${text}"`);
}
