import { confirmDestruction } from '../../../src/cli/confirm.js';
import { dryRun, force, yes } from '../../../src/cli/options.js';
import { done } from '../../../src/cli/output.js';
import { defineVerb } from '../../../src/cli/verb.js';
import { UsageError } from '../../../src/protocol/errors.js';
import { markTape, wipeTape } from '../../../src/tools/tape/destroy.js';
import { describePosition, MAX_SPACE } from '../../../src/tools/tape/position.js';
import { deviceAndWord, namedTape, parseWhole, positionReport, thisPartition } from './shared.js';

const weof = defineVerb({
  command: 'weof <device> [count]',
  aliases: ['eof'],
  describe: 'Write filemarks, destroying all that follows',
  positionals: {
    device: namedTape,
    count: { type: 'string', value: 'NUMBER', describe: 'How many; else 1' },
  },
  options: {
    force: { ...force, describe: 'Write over the files that follow the position' },
    'dry-run': dryRun,
    yes,
  },
  trial: 'DEVICE --force --yes',
  examples: [['scsi tape weof emu:tape', 'Ask, and end the tape here with a filemark']],
  async run(args, session) {
    const [device, word = '1'] = deviceAndWord(args.device, args.count);
    if (device === undefined) {
      throw new UsageError('no tape drive was named', {
        hint: 'Name one: weof destroys data, so it does not use $TAPE.',
      });
    }
    const count = parseWhole('count', word, MAX_SPACE);
    const drive = await session.open(device);
    const position = await markTape(drive, count, {
      force: args.force,
      confirm: (from, commands) =>
        confirmDestruction(
          drive,
          `writing a filemark (at ${describePosition(from)})`,
          args,
          commands,
        ),
    });
    return positionReport(drive, position);
  },
});

const erase = defineVerb({
  command: 'erase <device>',
  describe: 'Erase the tape',
  positionals: { device: namedTape },
  options: {
    fast: { type: 'boolean', describe: 'Only move the end of data; overwrite nothing' },
    'from-here': { type: 'boolean', describe: 'Keep what lies before the position' },
    force: { ...force, describe: 'Take --from-here at the beginning too' },
    'this-partition': thisPartition,
    'dry-run': dryRun,
    yes,
  },
  trial: 'DEVICE --from-here --force --yes',
  examples: [
    ['scsi tape erase emu:tape', 'Ask, and erase a rewound tape, which takes hours'],
    ['scsi tape erase emu:tape --fast', 'Make it read as blank'],
  ],
  async run(args, session) {
    const drive = await session.open(args.device);
    const fast = args.fast ?? false;
    const result = await wipeTape(drive, {
      fast,
      force: args.force,
      fromHere: args['from-here'],
      thisPartition: args['this-partition'],
      confirm: (from, commands) =>
        confirmDestruction(drive, `erasing (from ${describePosition(from)})`, args, commands),
    });
    const outcome = result.verified
      ? `The data on ${drive.name} now ends at ${describePosition(result)}.`
      : `${drive.name} accepted the erase, but reports no position to check it by.`;
    const caveat = fast ? ' The old data was not overwritten.' : '';
    return done(outcome + caveat, { device: drive.name, fast, ...result });
  },
});

export default [weof, erase];
