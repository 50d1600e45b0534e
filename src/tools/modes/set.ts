import type { Device } from '../../driver/device.js';
import { modeSelect6, modeSelect10 } from '../../protocol/commands/primary.js';
import { DeviceType } from '../../protocol/device-type.js';
import { hasSense, MalformedError, ScsiError, UsageError } from '../../protocol/errors.js';
import { writeField } from '../../protocol/fields.js';
import { findField, samePage } from '../../protocol/pages/modes/catalog.js';
import { headerLength } from '../../protocol/pages/modes/framing.js';
import type { ModeField, ModeForm } from '../../protocol/pages/modes/index.js';
import type { ModeLayout } from '../../protocol/pages/modes/layout.js';
import { SenseKey } from '../../protocol/sense.js';
import { modePageEffect } from '../../protocol/standards/mode-select.js';
import { inCommandMode } from '../shared/command-mode.js';
import { fieldIn, getModeFields, lacksCommand, readPageOf, type SensedModes } from './read.js';

export interface SetModesOptions {
  /** Keep the values over a power cycle. The device then saves its other pages too. */
  save?: boolean;
  /** Called before a change of the medium's layout, or one that is for ever. Reject to send nothing. */
  confirm?: () => Promise<void>;
  /** Called after every check and `confirm`, whatever the change. Throw to change nothing. */
  beforeChange?: () => void;
}

type Setting = ReturnType<typeof findField> & { value: bigint };

interface Edit {
  settings: Setting[];
  reply: SensedModes;
  page: Uint8Array;
}

const SAVABLE = 0x80;
const WRITE_PROTECTED = 0x80;
const INVALID_FIELD_IN_CDB = 0x24;

/**
 * Sets fields by sdparm's names, and resolves to them as read back. Every field is checked before
 * any is written. Pages other than caching and power take command mode.
 */
export async function setModeFields(
  device: Device,
  values: Readonly<Record<string, number | bigint>>,
  { save = false, confirm, beforeChange }: SetModesOptions = {},
): Promise<ModeField[]> {
  const settings = checkedSettings(Object.entries(values));
  const layouts = [...new Set(settings.map(({ layout }) => layout))];
  const effects = layouts.map(({ page, subpage }) =>
    modePageEffect(page, subpage, device.inquiry.deviceType),
  );
  const job = async (): Promise<ModeField[]> => {
    const edits: Edit[] = [];
    for (const layout of layouts) edits.push(await editPage(device, layout, settings, save));
    if (effects.includes('destructive') || protectsForEver(settings)) await confirm?.();
    beforeChange?.();
    await writePages(device, edits, save);
    return readBack(device, settings, save);
  };
  return effects.every((effect) => effect === 'maintenance') ? job() : inCommandMode(device, job);
}

/** A tape that gets PRMWP can never be written again. */
export function protectsForEver(settings: readonly Setting[]): boolean {
  return settings.some(({ name, value }) => name === 'PRMWP' && value !== 0n);
}

/** Refuses unknown fields, repeated ones, and values that do not fit. */
export function checkedSettings(
  values: readonly (readonly [string, number | bigint])[],
): Setting[] {
  const seen = new Set<string>();
  return values.map(([given, value]) => {
    const field = findField(given);
    const { name, place } = field;
    if (seen.has(name)) throw new UsageError(`${name} was given more than once`);
    seen.add(name);
    const whole = typeof value === 'bigint' || Number.isSafeInteger(value);
    if (!whole || value < 0 || value > place.max) {
      throw new UsageError(`${name} must be a whole number from 0 to ${place.max}, not ${value}`);
    }
    return { ...field, value: BigInt(value) };
  });
}

async function editPage(
  device: Device,
  layout: ModeLayout,
  all: readonly Setting[],
  save: boolean,
): Promise<Edit> {
  const settings = all.filter((setting) => setting.layout === layout);
  const reply = await readPageOf(device, namesOf(settings), layout);
  const found = reply.pages.find((page) => samePage(page, layout));
  if (!found || found.truncated) {
    throw new MalformedError(
      `${device.name} cut its ${layout.name} page short, so nothing was changed`,
    );
  }
  if (save && !found.savable) {
    throw new UsageError(`${device.name} cannot save its ${layout.name} page`, {
      hint: 'Nothing was changed. Without --save, a setting lasts until the unit is reset.',
    });
  }
  const page = Uint8Array.from(found.bytes);
  // That bit is reserved on the way back.
  page[0] = (page[0] ?? 0) & ~SAVABLE;
  for (const { name, place, value } of settings) {
    // A device that gives no mask is left to judge for itself.
    const { current, changeable = place.max } = fieldIn(device, reply, name);
    if ((BigInt(current) ^ value) & ~BigInt(changeable)) {
      const why = changeable
        ? `only its bits 0x${changeable.toString(16)} can change`
        : 'it is not changeable';
      throw new UsageError(
        `${device.name} cannot set ${name} from ${current} to ${value}: ${why}`,
        {
          hint: `Nothing was changed. \`scsi modes ${device.name} --page ${layout.name}\` shows what can be.`,
        },
      );
    }
    writeField(page, place, value);
  }
  return { settings, reply, page };
}

function namesOf(settings: readonly Setting[]): string {
  return settings.map(({ name }) => name).join(', ');
}

async function writePages(device: Device, edits: readonly Edit[], save: boolean): Promise<void> {
  const written: Setting[] = [];
  try {
    for (const edit of edits) {
      await selectInEitherForm(device, edit, save);
      written.push(...edit.settings);
    }
  } catch (error) {
    if (error instanceof ScsiError && written.length > 0) {
      error.message += ` (already set: ${namesOf(written)})`;
    }
    throw error;
  }
}

async function selectInEitherForm(device: Device, edit: Edit, save: boolean): Promise<void> {
  const { form } = edit.reply;
  try {
    await select(device, form, edit, save);
  } catch (error) {
    const refused =
      lacksCommand(error) || hasSense(error, SenseKey.illegalRequest, INVALID_FIELD_IN_CDB);
    if (!refused || headerLength(6) + edit.page.length > 0xff) throw error;
    await select(device, form === 6 ? 10 : 6, edit, save).catch((second: unknown) => {
      throw lacksCommand(second) ? error : second;
    });
  }
}

/** With no block descriptor, so that neither block size nor capacity can change. */
async function select(
  device: Device,
  form: ModeForm,
  { reply, page }: Edit,
  savePages: boolean,
): Promise<void> {
  const list = Uint8Array.of(...new Uint8Array(headerLength(form)), ...page);
  // A tape drive takes its buffering and speed from the header.
  if (device.inquiry.deviceType === DeviceType.tape) {
    list[form === 6 ? 2 : 3] = (reply.deviceSpecific ?? 0) & ~WRITE_PROTECTED;
  }
  const command = form === 6 ? modeSelect6 : modeSelect10;
  await device.send(command({ savePages, parameterListLength: list.length }, list));
}

async function readBack(
  device: Device,
  settings: readonly Setting[],
  save: boolean,
): Promise<ModeField[]> {
  const fields = await getModeFields(
    device,
    settings.map(({ name }) => name),
  );
  const misses = fields.flatMap(({ name, current, saved = current }, index) => {
    const wanted = settings[index]?.value;
    if (BigInt(current) !== wanted) return `${name} is ${current}, not ${wanted}`;
    return save && BigInt(saved) !== wanted ? `${name} is saved as ${saved}, not ${wanted}` : [];
  });
  if (misses.length === 0) return fields;
  throw new ScsiError('EIO', `${device.name} accepted the change, but ${misses.join('; ')}`, {
    hint: 'A device may round a value, and some bridges ignore settings.',
  });
}
