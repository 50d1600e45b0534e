// The two units of a library. Only the robot's state says where the cartridges are.
import { DeviceType } from '../../../protocol/device-type.js';
import { ELEMENT_ADDRESS_PAGE, ElementType } from '../../../protocol/replies/elements.js';
import { composeUnit } from '../compose.js';
import { bigEndian, zeros } from '../layout.js';
import { type EmulatedModePage, modeCommands6, modeCommands10 } from '../mode-pages.js';
import * as primary from '../primary.js';
import type { StateStore } from '../state.js';
import type { Unit } from '../unit.js';
import { elementStatus } from './element-status.js';
import { Address, elementRanges, opticalTag, type VolumeTag } from './library.js';
import { robotCommands } from './robot.js';

const ANY_KIND = 0x0f;
const fromAnyToAny = [ANY_KIND, ANY_KIND, ANY_KIND, ANY_KIND, ...zeros(4)];
const geometryPage = { code: 0x1e, defaults: zeros(2) };
/** Every kind of element can store a cartridge, and move or exchange it with any other. */
const capabilitiesPage = { code: 0x1f, defaults: [ANY_KIND, 0, ...fromAnyToAny, ...fromAnyToAny] };

export interface LibraryDrive {
  readonly store: StateStore;
  identity(): primary.InquiryIdentity | undefined;
}

export function changerUnit(
  { identity, store, luns }: primary.UnitSetup,
  slots: number,
  drive: LibraryDrive,
  volumeTag: VolumeTag = opticalTag,
): Unit {
  const model = { peripheral: DeviceType.changer, removable: true, version: primary.Version.spc3 };
  const pages = [addressPage(slots), geometryPage, capabilitiesPage];
  const modes = { store, pages, deviceSpecific: 0, blocks: 0, blockSize: 0, blockless: true };
  const driveLocked = (): boolean => {
    drive.store.refresh();
    return drive.store.current.locked;
  };
  return composeUnit({
    store,
    // mtx and Linux's ch driver still put it there.
    lunInCdb: true,
    handlers: [
      ...primary.identityCommands(model, identity, luns),
      primary.readiness(() => {}),
      ...modeCommands6(modes),
      ...modeCommands10(modes),
      elementStatus(store, slots, drive.identity, volumeTag),
      ...robotCommands(store, slots, driveLocked),
    ],
  });
}

/** The drive `unit`, whose state is `store`, fed by the robot whose state is `robot`. */
export function libraryDriveUnit(unit: Unit, store: StateStore, robot: StateStore): Unit {
  return {
    ...unit,
    execute(cdb, initiator) {
      noticeLoads(store, robot);
      return unit.execute(cdb, initiator);
    },
  };
}

/** The drive catches up when it is next asked, so that a move need not write its state too. */
export function noticeLoads(drive: StateStore, robot: StateStore): void {
  if (drive.current.loads === robot.current.loads) return;
  drive.update((state) => {
    if (state.loads === robot.current.loads) return;
    state.loads = robot.current.loads;
    state.events.medium++;
    state.trayOpen = false;
  });
}

/** The volume tag of the cartridge in the drive. */
export function loadedTag(
  { current: { moved = {} } }: StateStore,
  volumeTag: VolumeTag = opticalTag,
): string | undefined {
  const number = Object.keys(moved).find((each) => moved[Number(each)]?.at === Address.drive);
  return number && volumeTag(Number(number));
}

function addressPage(slots: number): EmulatedModePage {
  const ranges = elementRanges(slots)
    .sort(([a], [b]) => ElementType[a] - ElementType[b])
    .flatMap(([, { first, count }]) => [...bigEndian(first, 2), ...bigEndian(count, 2)]);
  return { code: ELEMENT_ADDRESS_PAGE, defaults: [...ranges, ...zeros(2)] };
}
