// Reads an ATA disk's SMART status, data and logs. What the disk lacks is undefined.
import {
  type AtaErrorLog,
  AtaLog,
  type AtaSelfTestLog,
  decodeErrorLog,
  decodeSelfTestLog,
  pagesOfLog,
} from '../../protocol/ata/logs.js';
import { littleAt, requireSector, SECTOR } from '../../protocol/ata/sector.js';
import { decodeSmartData, type SmartData } from '../../protocol/ata/smart.js';
import {
  type DeviceStatistics,
  decodePhyEvents,
  decodeStatistics,
  statisticsPages,
} from '../../protocol/ata/statistics.js';
import {
  ataReadLogExt16,
  ataSmartReadData16,
  ataSmartReadLog16,
  ataSmartReadThresholds16,
  ataSmartReturnStatus16,
} from '../../protocol/commands/ata.js';
import type { Command } from '../../protocol/define.js';
import { CheckConditionError } from '../../protocol/errors.js';
import { isFault } from '../../protocol/exceptions.js';
import type { AtaLink } from './link.js';

const [SOUND, THRESHOLD_EXCEEDED] = [0xc24f, 0x2cf4];
/** An extended log may have thousands of pages. Only those with the newest entries are read. */
const RECENT_PAGES = 3;

/** Bridges refuse a command that they lack in many ways, and disks abort it. */
export function unlessRefused<Result>(sent: Promise<Result>): Promise<Result | undefined> {
  return sent.catch((error: unknown) => {
    if (error instanceof CheckConditionError && !(error.sense && isFault(error.sense)))
      return undefined;
    throw error;
  });
}

export class SmartReader {
  readonly #link: AtaLink;
  #directory: Promise<Uint8Array | undefined> | undefined;

  constructor(link: AtaLink) {
    this.#link = link;
  }

  /** Undefined if the bridge returns no registers, or ones that mean nothing. */
  async predictsFailure(): Promise<boolean | undefined> {
    const result = await unlessRefused(this.#link.send(ataSmartReturnStatus16()));
    if (result?.registers?.lba === undefined) return undefined;
    const key = Number((BigInt(result.registers.lba) >> 8n) & 0xffffn);
    // Some bridges return only one of the two bytes.
    const matches = (code: number): boolean => [code, code & 0xff, code & 0xff00].includes(key);
    if (matches(THRESHOLD_EXCEEDED)) return true;
    return matches(SOUND) ? false : undefined;
  }

  async data({ thresholds }: { thresholds: boolean }): Promise<SmartData> {
    const data = await this.#sector(ataSmartReadData16());
    const limits = thresholds
      ? await unlessRefused(this.#sector(ataSmartReadThresholds16()))
      : undefined;
    return decodeSmartData(data, limits, this.#link.identity.rotationRate === 1);
  }

  async selfTests(smart: SmartData | undefined): Promise<AtaSelfTestLog | undefined> {
    const extended = await unlessRefused(this.#recentPages(AtaLog.extendedSelfTests, 19));
    const log = extended && decodeSelfTestLog(extended, true);
    const { selfTest } = this.#link.identity.smart;
    // Disks from before ATA-6 have one flag for both logs, in the SMART data.
    if (log?.entries.length || !(selfTest || smart?.hasErrorLog)) return log;
    const plain = await this.#plainLog(AtaLog.selfTests, log !== undefined || !selfTest);
    return plain ? decodeSelfTestLog(plain, false) : log;
  }

  async errors(smart: SmartData | undefined): Promise<AtaErrorLog | undefined> {
    const extended = await unlessRefused(this.#recentPages(AtaLog.extendedErrors, 4));
    if (extended) return decodeErrorLog(extended, true);
    const { errorLog } = this.#link.identity.smart;
    if (!errorLog && !smart?.hasErrorLog) return undefined;
    const plain = await this.#plainLog(AtaLog.errors, !errorLog);
    return plain && decodeErrorLog(plain, false);
  }

  async statistics(): Promise<DeviceStatistics | undefined> {
    const pages = await this.#pagesOf(AtaLog.statistics);
    if (pages === 0) return undefined;
    const found: DeviceStatistics = {};
    const listed = statisticsPages(await this.#page(AtaLog.statistics, 0));
    for (const page of listed.filter((each) => each < pages))
      Object.assign(found, decodeStatistics(await this.#page(AtaLog.statistics, page)));
    return found;
  }

  async phyEvents(): Promise<Map<number, number> | undefined> {
    if ((await this.#pagesOf(AtaLog.phyEvents)) === 0) return undefined;
    return decodePhyEvents(await this.#page(AtaLog.phyEvents, 0));
  }

  #plainLog(log: number, optional: boolean): Promise<Uint8Array | undefined> {
    const read = this.#sector(ataSmartReadLog16({ log }));
    return optional ? unlessRefused(read) : read;
  }

  /** The whole log, with zeros in place of its older pages. */
  async #recentPages(log: number, entriesPerPage: number): Promise<Uint8Array | undefined> {
    const pages = await this.#pagesOf(log);
    if (pages === 0) return undefined;
    const bytes = new Uint8Array(pages * SECTOR);
    bytes.set(await this.#page(log, 0));
    const index = littleAt(bytes, 2, 2) || littleAt(bytes, 1, 1);
    const newest = Math.floor((index - 1) / entriesPerPage);
    for (let back = 0; index > 0 && back < Math.min(pages, RECENT_PAGES); back++) {
      const page = (newest - back + pages) % pages;
      if (page > 0) bytes.set(await this.#page(log, page), page * SECTOR);
    }
    return bytes;
  }

  /** Some disks hang when asked for a log that their directory does not list. */
  async #pagesOf(log: number): Promise<number> {
    if (this.#link.form !== 16 || !this.#link.identity.generalPurposeLogging) return 0;
    this.#directory ??= unlessRefused(this.#page(AtaLog.directory, 0));
    const directory = await this.#directory;
    return directory ? pagesOfLog(directory, log) : 0;
  }

  /** One page a command, since many bridges cannot pass more. */
  #page(log: number, page: number): Promise<Uint8Array> {
    return this.#sector(ataReadLogExt16({ log, page }));
  }

  async #sector(command: Command<Uint8Array>): Promise<Uint8Array> {
    const { data } = await this.#link.send(command);
    requireSector(data, `the reply to ${command.declaration.name}`);
    return data;
  }
}
