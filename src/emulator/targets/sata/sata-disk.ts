import { read6, read10, read12, read16, startStopUnit } from '../../../protocol/commands/block.js';
import { synchronizeCache16 } from '../../../protocol/commands/cache.js';
import { UsageError } from '../../../protocol/errors.js';
import type { BlockStore } from '../../media/block-store.js';
import * as block from '../block.js';
import { composeUnit } from '../compose.js';
import { SUPPORTS_DPO_FUA } from '../disk/disk.js';
import { cachingPage, errorRecoveryPage, writeCacheIsOn } from '../disk/pages.js';
import { verifyCommands } from '../disk/verify.js';
import { type Handler, handle } from '../handler.js';
import { modeCommands6, modeCommands10 } from '../mode-pages.js';
import { readiness, type UnitSetup } from '../primary.js';
import { invalidField, senses } from '../senses.js';
import { CheckCondition, type Unit } from '../unit.js';
import { admitBlockAccess } from './admission.js';
import type { AtaDisk, AtaHandler } from './command.js';
import { featureCommands } from './features.js';
import { nativeSizeCommands, visiblePart } from './hidden.js';
import { identifyDevice } from './identify.js';
import { sataBlockSizes } from './identity.js';
import { inquiryCommands } from './inquiry.js';
import { readLogExt } from './logs.js';
import { passThroughCommands } from './pass-through.js';
import { powerCommands, spinDown, spinUp } from './power.js';
import { sanitizeCommands } from './sanitize.js';
import { securityCommands } from './security.js';
import { smartCommands } from './smart.js';
import { hasQuirk } from './state.js';

/** The disk aborts any other ATA command. */
const ataHandlers: readonly AtaHandler[] = [
  identifyDevice,
  readLogExt,
  ...featureCommands,
  ...powerCommands,
  ...smartCommands,
  ...sanitizeCommands,
  ...securityCommands,
  ...nativeSizeCommands,
];

/** An ATA disk behind a layer that, like Linux's, translates little more than block I/O. */
export function sataDiskUnit({ identity, store, luns }: UnitSetup, platters: BlockStore): Unit {
  const image = visiblePart(store, platters);
  if (!sataBlockSizes.includes(image.blockSize)) {
    throw new UsageError(`a SATA disk's blocks have 512 or 4096 bytes, not ${image.blockSize}`);
  }
  const disk = { identity, store, image, platters };
  const spinning = (): BlockStore => {
    admitBlockAccess(disk);
    spinUp(disk);
    return image;
  };
  const modes = {
    store,
    pages: [errorRecoveryPage, cachingPage],
    deviceSpecific: SUPPORTS_DPO_FUA | block.writeProtectBit(image),
    get blocks() {
      return image.blocks;
    },
    blockSize: image.blockSize,
  };
  return composeUnit({
    store,
    listsOpcodes: false,
    handlers: [
      ...inquiryCommands(disk, luns),
      readiness(() => image),
      ...modeCommands6(modes),
      ...modeCommands10(modes),
      ...block.readCommands(spinning, [read6, read10, read12, read16]),
      ...block.writeCommands(spinning, () => writeCacheIsOn(store)),
      block.synchronize(spinning, synchronizeCache16),
      ...verifyCommands(spinning),
      block.capacity10(() => image),
      block.capacity16(() => image),
      startStop(disk),
      ...passThroughCommands(disk, ataHandlers),
    ],
  });
}

/** A stop is only standby, so the disk stays ready. */
function startStop(disk: AtaDisk): Handler {
  const layout = startStopUnit.declaration.fields;
  return handle(startStopUnit, ({ powerCondition, loadEject, start }) => {
    if (hasQuirk(disk.store, 'no-start-stop')) throw new CheckCondition(senses.invalidOpcode);
    if (powerCondition !== 0) throw invalidField(layout.powerCondition);
    if (loadEject) throw invalidField(layout.loadEject);
    return start ? spinUp(disk) : spinDown(disk);
  });
}
