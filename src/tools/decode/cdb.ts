import { checkCdbLength } from '../../protocol/cdb-text.js';
import { type CdbDescription, describeCdb } from '../../protocol/describe.js';
import { DeviceType } from '../../protocol/device-type.js';
import { classify } from '../../protocol/standards/index.js';
import { type DialectOption, vendorNamed } from '../shared/dialect.js';

export interface DecodedCdb extends CdbDescription {
  cdb: Uint8Array;
  /** Absent if nobody said. */
  deviceType?: number;
  /** With no type given: what the same bytes mean to other kinds of unit. */
  otherMeanings: string[];
}

/** ATAPI and some adapters pad every CDB with zeros to one of these. */
const PADDED_LENGTHS = [12, 16];

/** With no device type, a disk's meaning comes first. */
export function decodeCdb(
  bytes: Uint8Array,
  { deviceType, dialect }: DialectOption & { deviceType?: number } = {},
): DecodedCdb {
  const vendorDeclarations = vendorNamed(dialect)?.declarations;
  const likeliest = deviceType ?? (vendorDeclarations ? DeviceType.cdrom : DeviceType.disk);
  const standard = classify(bytes, likeliest);
  const isPadded =
    PADDED_LENGTHS.includes(bytes.length) &&
    bytes.subarray(standard?.length).every((byte) => byte === 0);
  const cdb = isPadded ? bytes.subarray(0, standard?.length) : bytes;
  checkCdbLength(cdb, standard);

  const known = describeCdb(cdb, { deviceType: likeliest, vendorDeclarations });
  if (deviceType !== undefined) return { ...known, cdb, deviceType, otherMeanings: [] };
  const all = Object.values(DeviceType).map((type) =>
    describeCdb(cdb, { deviceType: type, vendorDeclarations }),
  );
  // A command that disks lack has its fields only under a type that has it.
  const full = [known, ...all].find(
    ({ name, fields }) => name === known.name && Object.keys(fields).length > 0,
  );
  const names = new Set(all.map(({ name }) => name));
  names.delete(known.name);
  return { ...(full ?? known), cdb, otherMeanings: [...names] };
}
