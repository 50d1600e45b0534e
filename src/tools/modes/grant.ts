import {
  modeSelect6,
  modeSelect10,
  modeSense6,
  modeSense10,
} from '../../protocol/commands/primary.js';
import type { DeviceTypeName } from '../../protocol/device-type.js';
import { uint } from '../../protocol/fields.js';
import { type Allowance, allow, any, grant } from '../grants/declare.js';

const anyPage = { page: any, subpage: any, pageControl: any } as const;

/** One page that starts so, with no block descriptor. Its body is free: it repeats vendors' bits. */
function pageSelect(start: readonly number[], types?: readonly DeviceTypeName[]): Allowance[] {
  const bodyLength = start.at(-1) ?? 0;
  const forms = [
    { command: modeSelect6, headerLength: 4 },
    { command: modeSelect10, headerLength: 8 },
  ];
  return forms.map(({ command, headerLength }) => {
    const bodyStart = headerLength + start.length;
    const bytes = new Uint8Array(bodyStart + bodyLength);
    bytes.set(start, headerLength);
    const free = Array.from({ length: bodyLength }, (_, at) => uint(bodyStart + at));
    const fields = { savePages: any, parameterListLength: bytes.length } as const;
    return allow(command, fields, { types, data: { bytes, free } });
  });
}

export const modeGrants = {
  modes: grant({ commands: [allow(modeSense6, anyPage), allow(modeSense10, anyPage)] }),
  'modes-set': grant({
    devices: { types: ['disk', 'zoned-disk', 'optical', 'cdrom'] },
    brings: ['modes'],
    verb: ['modes', '--set'],
    commands: [
      // Caching and power condition, at today's lengths and at the older ones.
      ...pageSelect([0x08, 0x12]),
      ...pageSelect([0x08, 0x0a]),
      ...pageSelect([0x1a, 0x26], ['disk', 'zoned-disk']),
      ...pageSelect([0x1a, 0x0a]),
      // The old power page, and power consumption.
      ...pageSelect([0x0d, 0x0a], ['disk']),
      ...pageSelect([0x5a, 0x01, 0x00, 0x0c], ['disk', 'zoned-disk']),
    ],
  }),
};
