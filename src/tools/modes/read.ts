import type { Device } from '../../driver/device.js';
import { modeSense6, modeSense10 } from '../../protocol/commands/primary.js';
import { isOfType } from '../../protocol/device-type.js';
import { hasSense, MalformedError, ScsiError, UsageError } from '../../protocol/errors.js';
import { hexNumber } from '../../protocol/hex.js';
import { findField, modePageCode, samePage } from '../../protocol/pages/modes/catalog.js';
import { headerLength } from '../../protocol/pages/modes/framing.js';
import {
  decodeModeReply,
  type ModeField,
  type ModeForm,
  type ModeReply,
  type OtherValues,
  otherValues,
} from '../../protocol/pages/modes/index.js';
import type { ModeLayout } from '../../protocol/pages/modes/layout.js';
import type { PageCode } from '../../protocol/pages/page.js';
import { ALL_PAGES, ALL_SUBPAGES } from '../../protocol/pages/page.js';
import { decodeModeData, type ModePage } from '../../protocol/replies/mode.js';
import { SenseKey } from '../../protocol/sense.js';
import { INVALID_OPCODE } from '../../protocol/sense-key.js';
import { ifSupported } from '../shared/tolerate.js';

export interface ReadModesOptions {
  /** A name, `PAGE[,SUBPAGE]` or a code; else all. One page is asked for by a command of its own. */
  page?: string | PageCode;
}

export type SensedModes = ModeReply & { form: ModeForm };

/** The current, changeable, default and saved values, as far as the device gives them. */
export async function readModes(
  device: Device,
  { page = { page: ALL_PAGES, subpage: 0 } }: ReadModesOptions = {},
): Promise<SensedModes> {
  const { deviceType } = device.inquiry;
  const wanted = typeof page === 'string' ? modePageCode(page, deviceType) : page;
  const { form, code, bytes } = await currentValues(device, wanted);
  const others: OtherValues<ModePage[]> = {};
  for (const [index, kind] of otherValues.entries()) {
    const reply = await ifSupported(sense(device, form, code, index + 1));
    if (reply) others[kind] = decodeModeData(reply, form).pages;
  }
  return { ...decodeModeReply({ form, bytes }, deviceType, others), form };
}

/** Fields by sdparm's names, in the order given. */
export async function getModeFields(
  device: Device,
  names: readonly string[],
): Promise<ModeField[]> {
  const wanted = names.map(findField);
  const replies = new Map<ModeLayout, SensedModes>();
  const fields: ModeField[] = [];
  for (const { name, layout } of wanted) {
    const reply = replies.get(layout) ?? (await readPageOf(device, name, layout));
    replies.set(layout, reply);
    fields.push(fieldIn(device, reply, name));
  }
  return fields;
}

/** A field's current value alone, which takes one command where all four values take four. */
export async function currentValueOf(device: Device, field: string): Promise<ModeField['current']> {
  const { name, layout } = findField(field);
  const { form, bytes } = await currentValues(device, layout);
  return fieldIn(device, decodeModeReply({ form, bytes }, device.inquiry.deviceType, {}), name)
    .current;
}

export function readPageOf(
  device: Device,
  field: string,
  layout: ModeLayout,
): Promise<SensedModes> {
  if (!isOfType(device.inquiry.deviceType, layout.types)) {
    throw new UsageError(
      `${field} is in the ${layout.name} page, which is not for the type of ${device.name}`,
    );
  }
  return readModes(device, { page: layout });
}

export function fieldIn(device: Device, { pages }: ModeReply, name: string): ModeField {
  const field = pages.flatMap(({ fields = [] }) => fields).find((each) => each.name === name);
  if (field) return field;
  throw new ScsiError(
    'ENOTSUP',
    `${device.name} has no field ${name}: its page is too short, or of another kind`,
  );
}

async function sense(
  device: Device,
  form: ModeForm,
  { page, subpage }: PageCode,
  pageControl: number,
): Promise<Uint8Array> {
  const command = (form === 6 ? modeSense6 : modeSense10)({ page, subpage, pageControl });
  const declaration = { ...command.declaration, decode: (bytes: Uint8Array) => bytes };
  const reply = await device.send({ ...command, declaration });
  return reply.subarray(0, decodeModeData(reply, form).length);
}

/** Tries the 10-byte form and then the 6; for all pages, with subpages and then without. */
async function currentValues(
  device: Device,
  wanted: PageCode,
): Promise<{ form: ModeForm; code: PageCode; bytes: Uint8Array }> {
  const all = wanted.page === ALL_PAGES;
  const codes = all ? [ALL_SUBPAGES, 0].map((subpage) => ({ page: ALL_PAGES, subpage })) : [wanted];
  const answers = (page: PageCode): boolean =>
    samePage(page, wanted) || (wanted.subpage === ALL_SUBPAGES && page.page === wanted.page);
  const lack = all
    ? `${device.name} gives no mode pages`
    : `${device.name} has no mode page ${hexNumber(wanted.page)}${wanted.subpage ? `,${hexNumber(wanted.subpage)}` : ''}`;
  let failure: ScsiError | undefined;
  for (const form of [10, 6] as const) {
    for (const code of codes) {
      try {
        const bytes = await sense(device, form, code, 0);
        if (bytes.length < headerLength(form)) {
          failure = new MalformedError(`${lack}: its reply is shorter than a header`);
        } else if (all || wanted.page === 0 || decodeModeData(bytes, form).pages.some(answers)) {
          return { form, code, bytes };
        } else {
          failure = new ScsiError('ENOTSUP', `${lack}: its reply leaves that page out`);
        }
      } catch (error) {
        if (!(error instanceof ScsiError) || !hasSense(error, SenseKey.illegalRequest)) throw error;
        error.message = `${lack} (${error.message})`;
        error.hint = all ? undefined : `\`scsi modes ${device.name}\` shows the pages that it has.`;
        // That one form is unknown says less than why the other was refused.
        failure = lacksCommand(error) ? (failure ?? error) : error;
        if (lacksCommand(error)) break;
      }
    }
  }
  throw failure;
}

export function lacksCommand(error: unknown): boolean {
  return hasSense(error, SenseKey.illegalRequest, INVALID_OPCODE);
}
