// The SATA Phy Event Counters log, with what each counter counts.
import { SECTOR } from './sector.js';
import { decodePhyEvents } from './statistics.js';

export const PHY_EVENTS_LOG = 0x11;

const names: Readonly<Record<number, string>> = Object.fromEntries([
  [0x01, 'commands that failed with a CRC error'],
  [0x02, 'data frames refused'],
  [0x03, 'data frames refused by the host'],
  [0x04, 'data frames refused by the disk'],
  [0x05, 'other frames refused'],
  [0x06, 'other frames refused by the host'],
  [0x07, 'other frames refused by the disk'],
  [0x08, 'other frames that the disk sent again'],
  [0x09, 'losses of the link'],
  [0x0a, 'resets of the link'],
  [0x0b, 'CRC errors in frames from the host'],
  [0x0d, 'other errors in frames from the host'],
  [0x0f, 'data frames refused by the disk for their CRC'],
  [0x10, 'data frames refused by the disk for another cause'],
  [0x12, 'other frames refused by the disk for their CRC'],
  [0x13, 'other frames refused by the disk for another cause'],
]);

/** A vendor's counter has bit 15 set in its `id`, and no name. */
export function decodePhyEventList(bytes: Uint8Array): {
  counters: { id: number; name?: string; count: number }[];
  truncated?: boolean;
} {
  if (bytes.length < SECTOR) return { counters: [], truncated: true };
  const counters = Array.from(decodePhyEvents(bytes), ([id, count]) => ({
    id,
    ...(names[id] && { name: names[id] }),
    count,
  }));
  return { counters };
}
