// From the word that a user typed to a VPD page's number.
import { DeviceType } from '../../protocol/device-type.js';
import { UsageError } from '../../protocol/errors.js';
import { hexNumber } from '../../protocol/hex.js';
import { pageCode } from '../../protocol/pages/page.js';
import { vpdPages } from '../../protocol/pages/vpd/index.js';

const OBJECT_STORAGE = 0x11;
const ZONED_DISK = 0x14;

/** sg_vpd's abbreviations, beyond those that are aliases of the pages we decode. */
const abbreviations: Record<string, { page: number; deviceTypes?: readonly number[] }> = {
  aod: { page: 0x82 },
  cfa: { page: 0x8c },
  cpr: { page: 0xb9 },
  dc: { page: 0x8b },
  di_lu: { page: 0x83 },
  di_port: { page: 0x83 },
  di_target: { page: 0x83 },
  fp: { page: 0xb8 },
  iod: { page: 0x81 },
  pslu: { page: 0x90 },
  pspo: { page: 0x91 },
  sfs: { page: 0x92 },
  tpc: { page: 0x8f },
  dtde: { page: 0xb4, deviceTypes: [DeviceType.tape] },
  lbpro: { page: 0xb5, deviceTypes: [DeviceType.tape] },
  tas: { page: 0xb2, deviceTypes: [DeviceType.tape] },
  oi: { page: 0xb0, deviceTypes: [OBJECT_STORAGE] },
  st: { page: 0xb1, deviceTypes: [OBJECT_STORAGE] },
  sbl: { page: 0xb4, deviceTypes: [DeviceType.disk, ZONED_DISK] },
  // Vendors' pages.
  aci: { page: 0xc5 },
  datc: { page: 0xc1 },
  dcrl: { page: 0xc0 },
  ddsver: { page: 0xc0 },
  devb: { page: 0xc3 },
  dsn: { page: 0xc1 },
  ducd: { page: 0xc7 },
  edid: { page: 0xc8 },
  firm: { page: 0xc0 },
  frl: { page: 0xc0 },
  fwr4: { page: 0xc1 },
  head: { page: 0xc4 },
  hp3par: { page: 0xc0 },
  hrl: { page: 0xc1 },
  hwr4: { page: 0xc0 },
  jump: { page: 0xc2 },
  mech: { page: 0xc3 },
  mpds: { page: 0xc8 },
  nicr: { page: 0xde },
  pca: { page: 0xc2 },
  prm4: { page: 0xc3 },
  rvsi: { page: 0xca },
  said: { page: 0xd0 },
  subs: { page: 0xc4 },
  swr4: { page: 0xc2 },
  upr: { page: 0xc0 },
  vac1: { page: 0xc9 },
  wp3: { page: 0x03 },
  wpd1: { page: 0xd1 },
  wpd2: { page: 0xd2 },
};

/** The pages that `choice` may mean, the likeliest first: `80` is decimal, or else 0x80. */
export function vpdCandidates(choice: string, deviceType?: number): [number, ...number[]] {
  const word = choice.trim().toLowerCase();
  if (word === 'sinq')
    throw new UsageError('sinq is the standard INQUIRY data', { hint: 'Use `scsi inquiry`.' });
  const named =
    vpdPages.find(({ name, aliases }) => name === word || aliases?.includes(word)) ??
    (Object.hasOwn(abbreviations, word) ? abbreviations[word] : undefined);
  if (named) {
    if (deviceType === undefined || named.deviceTypes?.includes(deviceType) !== false)
      return [named.page];
    throw new UsageError(`the page "${choice}" belongs to another type of device`, {
      hint: `Use --page ${hexNumber(named.page)} for what this device has under that number.`,
    });
  }
  if (/^[1-9]\d$/.test(word)) return [Number(word), Number.parseInt(word, 16)];
  if (/^[0-9a-f]{2}$/.test(word)) return [Number.parseInt(word, 16)];
  const { page, subpage } = pageCode(choice, vpdPages, 0xff);
  if (subpage !== 0)
    throw new UsageError(`there is no page "${choice}": VPD pages have no subpages`);
  return [page];
}
