// What the lines of the kernel's SCSI messages have in common, whichever logger wrote them down.
import { stripVTControlCharacters } from 'node:util';
import { DeviceType } from '../../protocol/device-type.js';

/** Where in a log something stood, and which unit it was about. */
export interface LogPlace {
  line: number;
  /** `0:0:0:0` */
  address?: string;
  /** `sda` */
  device?: string;
}

export interface LogLine {
  text: string;
  place: LogPlace;
  deviceType?: number;
  /** The same on the lines about one command, which those about others may interrupt. */
  thread: string;
}

/** The kernel cuts its own lines at 1,024 characters; the rest is room for a logger's prefix. */
const MAX_LINE_LENGTH = 2048;

const PREFIX = /(?:\b(\w{2,4}) )?\b(\d+:\d+:\d+:\d+):(?: \[(\w+)\])?(?: tag#(\d+))?/;

const typeOfDriver = new Map<string | undefined, number>([
  ['sd', DeviceType.disk],
  ['sr', DeviceType.cdrom],
  ['st', DeviceType.tape],
  ['ch', DeviceType.changer],
  ['ses', DeviceType.enclosure],
]);

/** Old kernels name the unit only on the first line of a message, so the others inherit it. */
export function logLines(log: string): LogLine[] {
  let unit: (string | undefined)[] = [];
  return log.split('\n').map((whole, index) => {
    const text = stripVTControlCharacters(whole.slice(0, MAX_LINE_LENGTH))
      .replace(/\s+/g, ' ')
      .replace(/(^| )#.*/, '')
      .trim();
    unit = PREFIX.exec(text) ?? unit;
    const [, driver, address, device, tag] = unit;
    return {
      text,
      place: { line: index + 1, ...(address && { address }), ...(device && { device }) },
      deviceType: typeOfDriver.get(driver),
      thread: `${address} ${tag}`,
    };
  });
}

/** The bytes that end a line. */
export function trailingBytes(text: string): number[] {
  const words = text.split(' ');
  let start = words.length;
  while (/^[\da-f]{2}$/i.test(words[start - 1] ?? '')) start--;
  // The kernel's name for one command is "Read cd".
  if (/^cd$/i.test(words[start] ?? '') && /^[a-z]+$/i.test(words[start - 1] ?? '')) start++;
  return words.slice(start).map((word) => Number.parseInt(word, 16));
}
