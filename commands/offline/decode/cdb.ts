import { dialect, dialectLegend } from '../../../src/cli/dialect.js';
import { fieldLabel } from '../../../src/cli/fields-text.js';
import type { Report } from '../../../src/cli/output.js';
import { properties } from '../../../src/cli/text.js';
import { defineVerb } from '../../../src/cli/verb.js';
import { deviceTypeName } from '../../../src/protocol/device-type.js';
import { MalformedError, UsageError } from '../../../src/protocol/errors.js';
import { hexBytes } from '../../../src/protocol/hex.js';
import { type DecodedCdb, decodeCdb } from '../../../src/tools/decode/cdb.js';
import { commandOf } from '../../../src/tools/explain/judge.js';
import { cdbIn } from '../../../src/tools/explain/logged.js';
import { options, positionals } from './input.js';
import { decodeLogOrBytes } from './log.js';
import { type } from './type.js';

export default defineVerb({
  command: 'cdb [input..]',
  describe: 'Name a command and its fields',
  positionals,
  options: {
    ...options,
    type: { ...type, describe: `${type.describe}, or what the log says` },
    dialect: { ...dialect, describe: `The command set (${dialectLegend})` },
  },
  examples: [
    ['scsi decode cdb 28 00 00 00 12 34 00 00 08 00', 'Which blocks does it read?'],
    ['scsi decode cdb --type cdrom 48 0 0 0 1 1 0 2 1 0', 'On a disk this would be SANITIZE'],
    ['dmesg | scsi decode cdb', "Every command in the kernel's log"],
  ],
  async run(args) {
    const report = (bytes: Uint8Array, deviceType?: number): Report =>
      cdbReport(
        decodeCdb(bytes, {
          deviceType: args.type ?? deviceType,
          dialect: args.dialect,
        }),
      );
    return decodeLogOrBytes(args, {
      wanted: 'CDB',
      ofBytes: report,
      ofEvent(event, source) {
        const found = cdbIn(event);
        if (!found) {
          // Some systems log the command's name or opcode, and no more of it.
          const command = commandOf({ ...event, deviceType: args.type ?? event.deviceType });
          if (!command) return undefined;
          return {
            place: event.place,
            isPartial: true,
            report: { json: { command }, text: () => properties({ Command: command }) },
          };
        }
        const { place, bytes, deviceType } = found;
        try {
          return { place, report: report(Uint8Array.from(bytes), deviceType) };
        } catch (error) {
          if (!(error instanceof UsageError)) throw error;
          throw new MalformedError(`${source}, line ${place.line}: ${error.message}`, {
            hint: 'The line may have been cut or wrapped in copying.',
          });
        }
      },
    });
  },
});

function cdbReport(decoded: DecodedCdb): Report {
  const { name, cdb, deviceType, direction, transferLength: length, fields } = decoded;
  const { effect = 'unknown', otherMeanings } = decoded;
  const moves = length && direction !== 'none' ? `${length} bytes ${direction}` : direction;
  return {
    json: { command: name, cdb, deviceType, effect, direction, length, fields, otherMeanings },
    text: () =>
      properties({
        Command: name,
        CDB: hexBytes(cdb),
        Type: deviceType === undefined ? undefined : (deviceTypeName(deviceType) ?? deviceType),
        Effect: effect,
        Data: length === 0 ? 'none' : moves,
        ...Object.fromEntries(
          Object.entries(fields).map(([field, value]) => [`  ${fieldLabel(field)}`, value]),
        ),
        'With another --type': otherMeanings.join(', ') || undefined,
      }),
  };
}
