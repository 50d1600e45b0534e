import { read6, read10, read12, read16 } from '../../../protocol/commands/block.js';
import { preventAllow } from '../../../protocol/commands/primary.js';
import { DeviceType } from '../../../protocol/device-type.js';
import type { BlockStore } from '../../media/block-store.js';
import * as block from '../block.js';
import { composeUnit } from '../compose.js';
import { hasFault } from '../faults/faults.js';
import { handle } from '../handler.js';
import { modeCommands6, modeCommands10 } from '../mode-pages.js';
import * as primary from '../primary.js';
import { senses } from '../senses.js';
import { CheckCondition, type Unit } from '../unit.js';
import { atomicCommands } from './atomic.js';
import { bufferCommands } from './buffers.js';
import { cacheCommands } from './cache.js';
import { copyCommands } from './copy.js';
import { defectCommands } from './defects.js';
import { format, protectionOf, resized, withFormattedSize } from './format.js';
import { logCommands } from './log-pages.js';
import { withRunningRevision } from './microcode.js';
import { blocksExponent, type DiskOptions } from './options.js';
import { diskModeTable, isSoftwareProtected, senseFormat, writeCacheIsOn } from './pages.js';
import { groupDesignators, portGroupCommands, portRefusal } from './port-groups.js';
import { provisioningCommands } from './provisioning.js';
import { reassignCommand } from './reassign.js';
import { sanitizeCommands } from './sanitize.js';
import { selfTestCommand } from './self-test.js';
import { spindle } from './spindle.js';
import { identifyingCommands, timestampCommands } from './unit-records.js';
import { verifyCommands } from './verify.js';
import { diskVpdPages, naaDesignator } from './vpd.js';

const Standard = { sam5: 0x00a0, spc4: 0x0460, sbc3: 0x04c0 };
const model = {
  peripheral: DeviceType.disk,
  removable: false,
  version: primary.Version.spc4,
  standards: Object.values(Standard),
  protects: true,
  copies: true,
};
export const SUPPORTS_DPO_FUA = 0x10;

export function diskUnit(
  { identity, store, luns }: primary.UnitSetup,
  whole: BlockStore,
  { protection = 0, physicalBlockSize, alua }: DiskOptions = {},
): Unit {
  const image = resized(store, whole);
  const guarded = (): block.BlockMedium =>
    isSoftwareProtected(store) ? { ...image, softwareProtected: true } : image;
  const caches = (): boolean => writeCacheIsOn(store);
  const spinning = (): block.BlockMedium => {
    if (store.current.stopped) throw new CheckCondition(senses.needsStart);
    return guarded();
  };
  const medium = (): block.BlockMedium => {
    const disk = spinning();
    if (hasFault(store.current, 'interrupted-format'))
      throw new CheckCondition(senses.formatCorrupt);
    return disk;
  };
  const erasable = (): block.BlockMedium =>
    hasFault(store.current, 'fake-erase') ? { ...medium(), write() {}, erase() {} } : medium();
  const exponent = (): number =>
    Math.max(0, blocksExponent(physicalBlockSize ?? image.blockSize, image.blockSize));
  const modes = diskModeTable(
    store,
    image,
    () => SUPPORTS_DPO_FUA | block.writeProtectBit(guarded()),
  );
  // A format changes the image's `blocks` and `blockSize`, so nothing may keep a copy of them.
  const unit = composeUnit({
    store,
    reservable: true,
    portRefusal: (cdb) => portRefusal(store, cdb),
    handlers: [
      ...primary.identityCommands(
        { ...model, alua },
        withRunningRevision(identity, store),
        luns,
        diskVpdPages(identity, image, exponent, alua ? groupDesignators : []),
      ),
      primary.readiness(medium),
      ...modeCommands6(modes),
      ...modeCommands10(modes),
      ...block.readCommands(medium, [read6, read10, read12, read16]),
      ...block.writeCommands(medium, caches),
      ...verifyCommands(medium),
      ...atomicCommands(medium, caches),
      ...provisioningCommands(erasable, caches),
      ...copyCommands(store, medium, caches, () => naaDesignator(identity)),
      ...cacheCommands(medium),
      ...bufferCommands(store),
      block.capacity10(medium),
      block.capacity16(medium, () => ({
        thin: true,
        protection: protectionOf(store.current, image) ?? protection,
        exponent: exponent(),
      })),
      format(store, spinning, true),
      ...sanitizeCommands(store, whole, spinning),
      reassignCommand(store, medium),
      spindle(store, image),
      ...logCommands(store, image),
      ...(alua ? portGroupCommands(store) : []),
      ...timestampCommands(store),
      ...identifyingCommands(store),
      selfTestCommand(store, medium),
      ...defectCommands(store, image),
      // The medium cannot be removed, so there is nothing to prevent.
      handle(preventAllow, () => {}),
    ],
  });
  return withFormattedSize({ ...unit, senseFormat: () => senseFormat(store) }, store, () => image);
}
