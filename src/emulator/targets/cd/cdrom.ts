import { read6, read10, read12 } from '../../../protocol/commands/block.js';
import { DeviceType } from '../../../protocol/device-type.js';
import type { Disc } from '../../media/disc.js';
import { capacity10, readCommands } from '../block.js';
import { composeUnit } from '../compose.js';
import { modeCommands6, modeCommands10 } from '../mode-pages.js';
import * as primary from '../primary.js';
import { senses } from '../senses.js';
import { trayCommands } from '../tray.js';
import type { Unit } from '../unit.js';
import { audioCommands } from './audio.js';
import { contentsCommands } from './contents.js';
import { cdDrive } from './drive.js';
import { audioControlPage, capabilitiesPage } from './pages.js';
import { sectorCommands } from './sectors.js';
import { configuration, eventStatus } from './status.js';
import { subChannel } from './sub-channel.js';

const model = { peripheral: DeviceType.cdrom, removable: true, version: primary.Version.spc3 };

export function cdromUnit(
  { identity, store, luns }: primary.UnitSetup,
  disc: () => Disc | undefined,
): Unit {
  const drive = cdDrive(store, disc, senses.trayOpen);
  const pages = [...drive.modes.pages, audioControlPage, capabilitiesPage(store)];
  const modes = { ...drive.modes, pages };
  return composeUnit({
    listsOpcodes: false,
    store,
    lunInCdb: true,
    handlers: [
      ...primary.identityCommands(model, identity, luns),
      primary.readiness(drive.disc),
      ...modeCommands6(modes),
      ...modeCommands10(modes),
      ...readCommands(drive.dataBlocks, [read6, read10, read12]),
      ...sectorCommands(drive),
      capacity10(drive.dataBlocks),
      ...trayCommands(store, drive.disc),
      ...contentsCommands(drive),
      subChannel(drive),
      configuration(drive),
      eventStatus(drive, store),
      ...audioCommands(drive),
    ],
  });
}
