// The pages of SSC.

import { bit } from '../../fields.js';
import { abbreviated } from '../../terms.js';
import { serialNumber } from './common.js';
import { fields, type VpdPage } from './layout.js';

const deviceTypes = [0x01];

export const tapePages: readonly VpdPage[] = [
  {
    page: 0xb0,
    name: 'tape-capabilities',
    aliases: ['sad'],
    title: 'Sequential access device capabilities',
    terms: abbreviated({
      tsmc: 'Tape stream mirroring is supported',
      worm: 'Write-once media are supported',
    }),
    deviceTypes,
    decode: fields({ tsmc: bit(4, 1), worm: bit(4, 0) }),
  },
  {
    page: 0xb1,
    name: 'manufacturer-serial',
    aliases: ['mas', 'masa'],
    title: 'Manufacturer-assigned serial number',
    deviceTypes: [...deviceTypes, 0x12],
    decode: serialNumber,
  },
  {
    page: 0xb3,
    name: 'automation-serial',
    aliases: ['adsn'],
    title: 'Automation device serial number',
    deviceTypes,
    decode: serialNumber,
  },
];
