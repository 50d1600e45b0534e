import { zeros } from '../layout.js';
import { attributesOf, predictsFailure } from './attributes.js';
import { type AtaDisk, AtaError, type AtaHandler, type Registers } from './command.js';
import { readLog } from './logs.js';
import { spinUp } from './power.js';
import { littleEndian, sector, withChecksum } from './sector.js';
import { executeSelfTest, executionStatus, SMART_FAILED } from './self-test.js';
import { setAtaState } from './state.js';

const SMART = 0xb0;
const Feature = {
  readData: 0xd0,
  readThresholds: 0xd1,
  executeOffline: 0xd4,
  readLog: 0xd5,
  enable: 0xd8,
  disable: 0xd9,
  returnStatus: 0xda,
};
/** LBA MID and LBA HIGH of every SMART command, and of a good status. */
const SMART_KEY = 0xc24f00;
const REVISION = [0x10, 0];
const RUNS_SELF_TESTS = 0x11;
const SAVES_BEFORE_STANDBY = 0x01;
const LOGS_ERRORS = 0x01;
const MINUTES = { short: 1, extended: 2 };

function smartData(disk: AtaDisk): Uint8Array {
  const entries = attributesOf(disk).flatMap(({ id, flags, value, worst, raw }) => [
    ...[id, ...littleEndian(flags, 2), value, worst, ...littleEndian(raw, 6), 0],
  ]);
  return withChecksum(
    sector({
      0: [...REVISION, ...entries],
      363: [executionStatus(disk.store.current.selfTests?.[0])],
      367: [RUNS_SELF_TESTS, SAVES_BEFORE_STANDBY, 0, LOGS_ERRORS],
      372: [MINUTES.short, MINUTES.extended],
    }),
  );
}

function thresholds(disk: AtaDisk): Uint8Array {
  const entries = attributesOf(disk).flatMap(({ id, threshold }) => [id, threshold, ...zeros(10)]);
  return withChecksum(sector({ 0: [...REVISION, ...entries] }));
}

/** Adds what all subcommands share. They wake the disk, as they do many real ones. */
function checked<Result>(
  answer: (disk: AtaDisk, registers: Registers) => Result,
): (disk: AtaDisk, registers: Registers) => Result {
  return (disk, registers) => {
    const refused = disk.store.current.ata?.smartDisabled && registers.features !== Feature.enable;
    if (refused || (registers.lba & 0xffff00) !== SMART_KEY) throw new AtaError();
    spinUp(disk);
    return answer(disk, registers);
  };
}

const setDisabled = (disabled: boolean): ((disk: AtaDisk) => undefined) => {
  return ({ store }) => void setAtaState(store, 'smartDisabled', disabled);
};

export const smartCommands: AtaHandler[] = [
  { features: Feature.readData, read: checked(smartData) },
  { features: Feature.readThresholds, read: checked(thresholds) },
  {
    features: Feature.readLog,
    read: checked((disk, registers) => readLog(disk, registers, 'smart')),
  },
  {
    features: Feature.executeOffline,
    run: checked((disk, { lba }) => executeSelfTest(disk, lba & 0xff)),
  },
  {
    features: Feature.returnStatus,
    run: checked((disk) => ({ lba: predictsFailure(disk) ? SMART_FAILED : SMART_KEY })),
  },
  { features: Feature.enable, run: checked(setDisabled(false)) },
  { features: Feature.disable, run: checked(setDisabled(true)) },
].map((handler) => ({ command: SMART, ...handler }) as AtaHandler);
