// Replies on the command line, from a device or from a file.

import type { Report } from '../../src/cli/output.js';
import { byteSize, percentText, properties } from '../../src/cli/text.js';
import type { Identity } from '../../src/driver/device.js';
import { deviceTypeName } from '../../src/protocol/device-type.js';
import { hexBytes, hexNumber } from '../../src/protocol/hex.js';
import type { AtaNames } from '../../src/protocol/replies/unit-names.js';
import { descriptorName, standardName } from '../../src/protocol/replies/versions.js';
import { senseCode } from '../../src/protocol/sense.js';
import { statusName } from '../../src/protocol/status.js';
import type { CapacityDetails } from '../../src/tools/capacity/index.js';
import type { PartialSense } from '../../src/tools/explain/sense-words.js';

export function inquiryReport(identity: Identity & { serial?: string; ata?: AtaNames }): Report {
  const typeName = deviceTypeName(identity.deviceType) ?? 'unknown';
  const standard = identity.version === undefined ? undefined : standardName(identity.version);
  const versionDescriptorNames = identity.versionDescriptors?.map(descriptorName);
  return {
    json: { ...identity, deviceTypeName: typeName, standard, versionDescriptorNames },
    text: () =>
      properties({
        Vendor: identity.vendor,
        Product: identity.product,
        Revision: identity.revision,
        'Serial number': identity.serial,
        'ATA model': identity.ata?.model,
        'ATA firmware': identity.ata?.firmware,
        'ATA serial number': identity.ata?.serial,
        Type: `${typeName} (${identity.deviceType})`,
        Removable: identity.removable,
        Standard: standard,
        'Also claims':
          [...new Set(versionDescriptorNames)].filter((name) => name !== standard).join(', ') ||
          undefined,
      }),
  };
}

export function capacityReport(capacity: CapacityDetails): Report {
  const { blocks, blockSize, bytes, physicalBlockSize, protectionType, thin } = capacity;
  return {
    json: capacity,
    text: () =>
      properties({
        Blocks: blocks,
        'Block size': `${blockSize} bytes`,
        Bytes: `${bytes} (${byteSize(bytes)})`,
        'Physical block size': physicalBlockSize && `${physicalBlockSize} bytes`,
        'Lowest aligned LBA': capacity.lowestAlignedLba || undefined,
        Protection: protectionType === 0 ? 'none' : protectionType && `type ${protectionType}`,
        'Thin provisioned': thin,
      }),
  };
}

export function senseReport(sense: PartialSense): Report {
  const { key, fieldPointer: field, segmentPointer: segment, ataStatus: ata } = sense;
  const code =
    key === undefined
      ? `--${senseCode({ ...sense, key: 0 }).slice(2)}`
      : senseCode({ ...sense, key });
  return {
    json: sense,
    text: () =>
      properties({
        Sense: code,
        Meaning: sense.description,
        Deferred: sense.deferred || undefined,
        Information: inBothBases(sense.information),
        'Command-specific': inBothBases(sense.commandSpecific),
        Progress: sense.progress === undefined ? undefined : percentText(sense.progress),
        'Fault at': field
          ? position(field, field.inCdb ? 'CDB' : 'parameter list')
          : segment && position(segment, segment.inSegment ? 'segment' : 'parameter list'),
        Retries: sense.retryCount,
        'Replaceable unit': sense.fru,
        Filemark: sense.filemark,
        'End of medium': sense.endOfMedium,
        'Incorrect length': sense.incorrectLength,
        'Sense was cut short': sense.overflow,
        'Attentions were dropped': sense.attentionOverflow,
        ATA:
          ata &&
          `status ${hexNumber(ata.status)}, error ${hexNumber(ata.error)}, device ${hexNumber(ata.device)}, count ${ata.count}, LBA ${ata.lba}${ata.partial ? ' (low bits only)' : ''}`,
        'Other progress': sense.otherProgress
          ?.map((other) => `${senseCode(other)} at ${percentText(other.progress)}`)
          .join('; '),
        Forwarded: sense.forwarded
          ?.map(({ status, hex }) => `${statusName(status)}: ${hex}`)
          .join('; '),
        'Other descriptors': sense.otherDescriptors
          ?.map(({ type, hex }) => `${hexBytes([type])}: ${hex}`)
          .join('; '),
      }),
  };
}

function inBothBases(value: bigint | undefined): string | undefined {
  return value === undefined ? undefined : `${value} (${hexNumber(value)})`;
}

function position({ byte, bit }: { byte: number; bit?: number }, place: string): string {
  return `byte ${byte}${bit === undefined ? '' : `, bit ${bit},`} of the ${place}`;
}
