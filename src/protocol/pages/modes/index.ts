import { MalformedError } from '../../errors.js';
import { fieldEnd, readField } from '../../fields.js';
import {
  decodeModeData,
  type ModeData,
  type ModePage,
  splitModePages,
} from '../../replies/mode.js';
import type { Page } from '../page.js';
import { fieldsOf, layoutOf, samePage } from './catalog.js';
import { type Frame, type ModeForm, splitReplies, statedPageLength } from './framing.js';

export { modePageCode } from './catalog.js';
export type { ModeForm };

/** Four times the longest reply. */
export const MAX_MODE_BYTES = 256 * 1024;

/** In the order of MODE SENSE's page control, after the current values. */
export const otherValues = ['changeable', 'default', 'saved'] as const;
export type OtherValues<Value> = { [Kind in (typeof otherValues)[number]]?: Value };

/** `changeable` is a mask of the bits that may be set. */
export interface ModeField extends OtherValues<number | bigint> {
  name: string;
  description: string;
  current: number | bigint;
}

/** `bytes` has the current values; `changeable`, `default` and `saved` are the page's other bytes. */
export interface DecodedModePage extends Omit<Page, 'fields'>, OtherValues<Uint8Array> {
  savable: boolean;
  fields?: ModeField[];
}

/** Pages that came with no header have no `form`. */
export interface ModeReply extends Omit<ModeData, 'pages'>, Frame {
  pages: DecodedModePage[];
}

export interface ModeDecodeOptions {
  /** Else the lengths in the bytes decide. */
  form?: ModeForm;
  /** Else a number with several meanings is read as a disk's. */
  deviceType?: number;
}

/** Saved replies to MODE SENSE, one after another, or pages with no header. */
export function decodeModeReplies(
  bytes: Uint8Array,
  { form, deviceType }: ModeDecodeOptions = {},
): ModeReply[] {
  if (bytes.length > MAX_MODE_BYTES) {
    throw new MalformedError(`mode data may have ${MAX_MODE_BYTES} bytes, not ${bytes.length}`);
  }
  return splitReplies(bytes, form).map((frame) => decodeModeReply(frame, deviceType));
}

export function decodeModeReply(
  frame: Frame,
  deviceType: number | undefined,
  others: OtherValues<readonly ModePage[]> = {},
): ModeReply {
  const data = frame.form
    ? decodeModeData(frame.bytes, frame.form, deviceType)
    : { blockDescriptors: [], pages: splitModePages(frame.bytes) };
  return {
    ...frame,
    ...data,
    pages: data.pages.map((page) => decodePage(page, deviceType, others)),
  };
}

function decodePage(
  page: ModePage,
  deviceType: number | undefined,
  others: OtherValues<readonly ModePage[]>,
): DecodedModePage {
  const variants = otherValues.flatMap((kind) => {
    const bytes = others[kind]?.find((each) => samePage(each, page))?.bytes;
    return bytes ? [[kind, bytes] as const] : [];
  });
  const layout = layoutOf(page, deviceType);
  const fields =
    layout &&
    fieldsOf(layout, page.bytes, deviceType).map(({ name, description, place }) => ({
      name,
      description,
      current: readField(page.bytes, place),
      ...Object.fromEntries(
        variants
          .filter(([, bytes]) => fieldEnd(place) <= bytes.length)
          .map(([kind, bytes]) => [kind, readField(bytes, place)]),
      ),
    }));
  return {
    ...(layout && { name: layout.name, title: layout.title }),
    ...page,
    ...(page.bytes.length < statedPageLength(page.bytes) && { truncated: true }),
    ...Object.fromEntries(variants),
    ...(fields && { fields }),
  };
}
