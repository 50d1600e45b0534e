import { type AtaDisk, AtaError, type AtaHandler, type Registers } from './command.js';
import { extendedErrorLog, summaryErrorLog } from './error-log.js';
import { spinUp } from './power.js';
import { littleEndian, sector } from './sector.js';
import { extendedSelfTestLog, selfTestLog } from './self-test.js';
import { phyCounters, STATISTICS_PAGES, statisticsPage } from './statistics.js';

const READ_LOG_EXT = 0x2f;

/** The command that reads a log: SMART READ LOG, or READ LOG EXT. */
type Access = 'smart' | 'general';

interface Log {
  readonly address: number;
  /** Left out, both commands read it. */
  readonly only?: Access;
  readonly pages?: number;
  page(disk: AtaDisk, page: number, access: Access): Uint8Array;
}

const logs: readonly Log[] = [
  { address: 0x00, page: (_disk, _page, access) => directory(access) },
  { address: 0x01, only: 'smart', page: summaryErrorLog },
  { address: 0x03, only: 'general', page: extendedErrorLog },
  { address: 0x04, pages: STATISTICS_PAGES, page: statisticsPage },
  { address: 0x06, only: 'smart', page: selfTestLog },
  { address: 0x07, only: 'general', page: extendedSelfTestLog },
  { address: 0x11, only: 'general', page: phyCounters },
];

const logsFor = (access: Access): Log[] => logs.filter(({ only = access }) => only === access);

/** The directory's own entry is its version, which is also 1. */
function directory(access: Access): Uint8Array {
  const sizes = logsFor(access).map(({ address, pages = 1 }) => [
    address * 2,
    littleEndian(pages, 2),
  ]);
  return sector(Object.fromEntries(sizes));
}

export function readLog(disk: AtaDisk, { lba, count }: Registers, access: Access): Uint8Array {
  const [address, pageLow = 0, , , pageHigh = 0] = littleEndian(lba, 6);
  const first = access === 'general' ? pageHigh * 256 + pageLow : 0;
  const log = logsFor(access).find((each) => each.address === address);
  if (!log || count === 0 || first + count > (log.pages ?? 1)) throw new AtaError();
  spinUp(disk);
  return Buffer.concat(
    Array.from({ length: count }, (_, at) => log.page(disk, first + at, access)),
  );
}

export const readLogExt: AtaHandler = {
  command: READ_LOG_EXT,
  read: (disk, registers) => readLog(disk, registers, 'general'),
};
