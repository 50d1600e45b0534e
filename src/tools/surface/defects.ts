import type { Device } from '../../driver/device.js';
import { readDefectData10, readDefectData12 } from '../../protocol/commands/diagnostics.js';
import { CheckConditionError, ScsiError } from '../../protocol/errors.js';
import { isFault } from '../../protocol/exceptions.js';
import { type Defect, DefectFormat, type DefectList } from '../../protocol/replies/defects.js';
import { pastException } from '../health/logs.js';
import { ifSupported } from '../shared/tolerate.js';

export type DefectListName = 'grown' | 'primary';

export interface DefectListing {
  /** The defect list format, as SBC numbers it. */
  listFormat: number | undefined;
  /** Absent for a vendor's format, which has `uncountedBytes`. */
  count?: number | undefined;
  uncountedBytes?: number | undefined;
  /** Whether `defects` has them all. */
  complete: boolean;
  defects: Defect[];
}

export interface DefectsOptions {
  /** Else both. */
  lists?: readonly DefectListName[] | undefined;
  /** Read the counts alone. */
  summary?: boolean | undefined;
}

/** A list that the drive does not give is absent. */
export type DefectLists = Partial<Record<DefectListName, DefectListing>>;

type Ask = (bytes: number, firstIndex?: number) => Promise<DefectList | undefined>;

const { longBlock, shortBlock, bytesFromIndex, physicalSector } = DefectFormat;
const FORMATS = [longBlock, shortBlock, bytesFromIndex, physicalSector];
const LIST_NOT_FOUND = 0x1c;
const MAX_LISTED = 2 ** 20;
const HEADER_BYTES = 8;
const ENTRY_BYTES = 8;

/** Reads the defect lists, as block addresses if the drive can give those. */
export async function readDefects(
  device: Device,
  { lists = ['grown', 'primary'], summary = false }: DefectsOptions = {},
): Promise<DefectLists> {
  const found: DefectLists = {};
  for (const name of lists) {
    const listing = await readList(device, name, summary);
    if (listing) found[name] = listing;
  }
  if (Object.keys(found).length > 0) return found;
  throw new ScsiError('ENOTSUP', `${device.name} gives no ${lists.join(' or ')} defect list`, {
    hint: `SATA and USB disks have none. \`scsi health ${device.name}\` shows their reallocated sectors.`,
  });
}

async function readList(
  device: Device,
  name: DefectListName,
  summary: boolean,
): Promise<DefectListing | undefined> {
  let uncounted: DefectListing | undefined;
  let failure: unknown;
  // A unit that fails one form of the command may answer another.
  const tolerate = (error: unknown): undefined => {
    if (!(error instanceof CheckConditionError)) throw error;
    if (error.sense?.asc !== LIST_NOT_FOUND || isFault(error.sense)) failure ??= error;
  };
  for (const ask of FORMATS.flatMap((format) => forms(device, name, format))) {
    const header = await ask(0).catch(tolerate);
    if (!header?.[name] || (header.grown && header.primary)) continue;
    const { format, count, uncountedBytes } = header;
    if (uncountedBytes)
      uncounted ??= { listFormat: format, uncountedBytes, complete: false, defects: [] };
    if (count === undefined || (count === 0 && uncounted)) continue;
    const defects = summary ? [] : await entries(ask, count);
    return { listFormat: format, count, complete: defects.length === count, defects };
  }
  if (failure && !uncounted) throw failure;
  return uncounted;
}

function forms(device: Device, name: DefectListName, format: number): Ask[] {
  const fields = { grown: name === 'grown', primary: name === 'primary', format };
  const long: Ask = (bytes, firstIndex = 0) => {
    const allocationLength = Math.min(HEADER_BYTES + bytes, device.maxTransfer);
    const command = readDefectData12({ ...fields, firstIndex, allocationLength });
    return ifSupported(pastException(() => device.send(command)));
  };
  const short: Ask = async (bytes, firstIndex = 0) => {
    if (firstIndex > 0) return undefined;
    const allocationLength = Math.min(4 + bytes, 0xfffc, device.maxTransfer);
    const command = readDefectData10({ ...fields, allocationLength });
    return ifSupported(pastException(() => device.send(command)));
  };
  return [long, short];
}

async function entries(ask: Ask, count: number): Promise<Defect[]> {
  const wanted = Math.min(count, MAX_LISTED);
  let defects: Defect[] = [];
  while (defects.length < wanted) {
    const more = (await ask((wanted - defects.length) * ENTRY_BYTES, defects.length))?.defects;
    // An older drive ignores the index, and starts again.
    if (!more?.length || placeOf(more[0]) === placeOf(defects[0])) break;
    defects = defects.concat(more);
  }
  return defects.slice(0, wanted);
}

function placeOf(defect: Defect | undefined): string {
  return Object.values(defect ?? {}).join();
}
