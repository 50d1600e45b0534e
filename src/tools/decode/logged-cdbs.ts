import { type LogPlace, logLines, trailingBytes } from './kernel-log.js';

export interface LoggedCdb {
  place: LogPlace;
  /** As the driver that logged it implies. */
  deviceType?: number;
  bytes: number[];
}

/** Every CDB in a kernel log. */
export function loggedCdbs(log: string): LoggedCdb[] {
  const found: LoggedCdb[] = [];
  const latest = new Map<string, LoggedCdb>();
  for (const { text, place, deviceType, thread } of logLines(log)) {
    const [label, offset] = /\bCDB(?:\[([\da-f]{2})\])?:/.exec(text) ?? [];
    const bytes = trailingBytes(text);
    const open = latest.get(thread);
    // A CDB of over 16 bytes follows its name in rows; Linux 3 puts any CDB on the next line.
    const continues = offset
      ? open?.bytes.length === Number.parseInt(offset, 16)
      : !label && open?.bytes.length === 0 && open.place.line === place.line - 1;
    if (continues) open?.bytes.push(...bytes);
    else if (label && (offset ?? '00') === '00') {
      const cdb = { place, deviceType, bytes };
      found.push(cdb);
      latest.set(thread, cdb);
    }
  }
  return found.filter(({ bytes }) => bytes.length > 0);
}
