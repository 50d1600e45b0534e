// MODE SELECT is as harmful as what its data changes.
import { numberAt } from '../bytes.js';
import { blockTypes, DeviceType, deviceTypeName, isOfType } from '../device-type.js';
import type { Effect } from '../effect.js';

const CACHING = 0x08;
const OLD_DISK_POWER = 0x0d;
const POWER = 0x1a;
const POWER_CONSUMPTION_SUBPAGE = 0x01;
const FORMAT_AND_GEOMETRY = [0x03, 0x04, 0x05];
const SIMPLE_DISK_PARAMETERS = 0x06;
const TAPE_PARTITIONS = [0x11, 0x12, 0x13, 0x14];

export function modeSelectEffect(
  cdb: Uint8Array,
  deviceType: number | undefined,
  data: Uint8Array | undefined,
  form: 6 | 10,
): Effect {
  if (!data) return 'control';
  const listLength = form === 6 ? numberAt(cdb, 4) : numberAt(cdb, 7, 2);
  const list = data.subarray(0, listLength);
  const descriptorBytes = form === 6 ? numberAt(list, 3) : numberAt(list, 6, 2);
  const type = deviceTypeName(deviceType ?? -1) ? deviceType : undefined;
  if (descriptorBytes > 0 && (type === undefined || isOfType(type, blockTypes))) {
    return 'destructive';
  }

  const pageFormat = (numberAt(cdb, 1) & 0x10) !== 0;
  let at = (form === 6 ? 4 : 8) + descriptorBytes;
  let mild = pageFormat && descriptorBytes === 0 && at < list.length;
  while (at < list.length) {
    const page = numberAt(list, at) & 0x3f;
    const hasSubpage = (numberAt(list, at) & 0x40) !== 0;
    const subpage = hasSubpage ? numberAt(list, at + 1) : 0;
    const effect = modePageEffect(page, subpage, type);
    if (effect === 'destructive') return effect;
    mild &&= effect === 'maintenance';
    at += hasSubpage ? 4 + numberAt(list, at + 2, 2) : 2 + numberAt(list, at + 1);
  }
  // Only a list that was read to its very end is known to hold nothing else.
  return mild && at === listLength && list.length === listLength ? 'maintenance' : 'control';
}

/** The effect of setting one page. */
export function modePageEffect(page: number, subpage: number, type: number | undefined): Effect {
  if (layoutPages(type).includes(page)) return 'destructive';
  const mild =
    (page === CACHING && subpage === 0) ||
    (page === POWER && subpage <= POWER_CONSUMPTION_SUBPAGE) ||
    (page === OLD_DISK_POWER && subpage === 0 && type === DeviceType.disk);
  return mild ? 'maintenance' : 'control';
}

/** The pages that change how the medium is laid out. */
function layoutPages(type: number | undefined): number[] {
  if (type === undefined) {
    return [...FORMAT_AND_GEOMETRY, SIMPLE_DISK_PARAMETERS, ...TAPE_PARTITIONS];
  }
  if (type === DeviceType.tape) return TAPE_PARTITIONS;
  if (type === DeviceType['simple-disk']) return [...FORMAT_AND_GEOMETRY, SIMPLE_DISK_PARAMETERS];
  // A CD drive uses these numbers for its write parameters.
  return type !== DeviceType.cdrom && isOfType(type, blockTypes) ? FORMAT_AND_GEOMETRY : [];
}
