import { readBlockLimits, readEncryptionStatus } from '../../../protocol/commands/tape.js';
import { DeviceType } from '../../../protocol/device-type.js';
import type { Tape } from '../../media/tape.js';
import { MAX_TRANSFER_BYTES } from '../block.js';
import { composeUnit } from '../compose.js';
import { handle } from '../handler.js';
import { bigEndian, counted, zeros } from '../layout.js';
import { logPageCommands } from '../log-pages.js';
import { modeCommands6, modeCommands10 } from '../mode-pages.js';
import { identityCommands, readiness, type UnitSetup, Version } from '../primary.js';
import type { Unit } from '../unit.js';
import { cartridgeCommands } from './cartridge.js';
import { Deck } from './deck.js';
import { motionCommands } from './motion.js';
import { tapeLogs, tapeModes } from './pages.js';
import { transferCommands } from './transfer.js';

const model = { peripheral: DeviceType.tape, removable: true, version: Version.spc4 };

export function tapeUnit(
  { identity, store, luns }: UnitSetup,
  medium: () => Tape | undefined,
): Unit {
  const deck = new Deck(store, medium);
  const modes = tapeModes(deck);
  return composeUnit({
    store,
    reservable: true,
    handlers: [
      ...identityCommands(model, identity, luns),
      readiness(() => deck.use(() => {})),
      handle(readBlockLimits, () => [0, ...bigEndian(MAX_TRANSFER_BYTES, 3), ...bigEndian(1, 2)]),
      // It has no key, so encryption and decryption are off.
      handle(readEncryptionStatus, () => [0x00, 0x20, ...counted(2, zeros(20))]),
      ...modeCommands6(modes),
      ...modeCommands10(modes),
      ...logPageCommands(store, tapeLogs(deck)),
      ...transferCommands(deck),
      ...motionCommands(deck),
      ...cartridgeCommands(deck),
    ],
  });
}
