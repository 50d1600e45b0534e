// The control page that sets one light.
import { numberAt } from '../bytes.js';
import { ARRAY_DEVICE_SLOT } from './elements.js';
import type { Element } from './join.js';
import { HEADER_BYTES } from './pages.js';

/** The byte and bit of each request, which are the same in the status and in the control. */
const lights = { locate: [2, 0x02], fault: [3, 0x20] } as const;
const SELECT = 0x80;

export type Light = keyof typeof lights;

export function isRequested(statusPage: Uint8Array, { offset }: Element, light: Light): boolean {
  const [byte, mask] = lights[light];
  return (numberAt(statusPage, offset + byte) & mask) !== 0;
}

/** Selects one slot. A selected slot takes every bit, so its other requests are repeated. */
export function controlPage(
  statusPage: Uint8Array,
  { type, offset }: Element,
  light: Light,
  on: boolean,
): Uint8Array {
  const page = new Uint8Array(statusPage.length);
  page.set(statusPage.subarray(0, HEADER_BYTES));
  // The shelf's own conditions are not echoed, since that would make them requests.
  page[1] = 0;
  const [byte, mask] = lights[light];
  const sameMeaning = [0x40, type === ARRAY_DEVICE_SLOT ? 0xff : 0, 0x4e, 0x3c];
  const control = sameMeaning.map((kept, at) => {
    const value = (numberAt(statusPage, offset + at) & kept) | (at === 0 ? SELECT : 0);
    return at === byte ? (value & ~mask) | (on ? mask : 0) : value;
  });
  page.set(control, offset);
  return page;
}
