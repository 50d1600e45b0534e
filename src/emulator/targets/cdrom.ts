import { read6, read10, read12 } from '../../protocol/commands/block.js';
import { DeviceType } from '../../protocol/device-type.js';
import type { Disc } from '../media/disc.js';
import { capacity10, readCommands } from './block.js';
import { audioCommands } from './cd-audio.js';
import { discInformation, subChannel, tableOfContents } from './cd-contents.js';
import { cdDrive } from './cd-drive.js';
import { audioControlPage, capabilitiesPage } from './cd-pages.js';
import { sectorCommands } from './cd-sectors.js';
import { configuration, eventStatus } from './cd-status.js';
import { composeUnit } from './compose.js';
import { modeCommands6, modeCommands10 } from './mode-pages.js';
import * as primary from './primary.js';
import { senses } from './senses.js';
import { trayCommands } from './tray.js';
import type { Unit } from './unit.js';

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
      primary.standardInquiry(model, identity),
      primary.vitalProductData(model, identity),
      primary.lunInventory(luns),
      primary.readiness(drive.disc),
      ...modeCommands6(modes),
      ...modeCommands10(modes),
      ...readCommands(drive.dataBlocks, [read6, read10, read12]),
      ...sectorCommands(drive),
      capacity10(drive.dataBlocks),
      ...trayCommands(store, drive.disc),
      tableOfContents(drive),
      subChannel(drive),
      discInformation(drive),
      configuration(drive),
      eventStatus(drive, store),
      ...audioCommands(drive),
    ],
  });
}
