import { dialect } from '../../src/cli/dialect.js';
import { cdDevice } from '../../src/cli/options.js';
import { columns, properties } from '../../src/cli/text.js';
import { defineVerb } from '../../src/cli/verb.js';
import { discIds } from '../../src/tools/audio/disc-id.js';
import { discTime } from '../../src/tools/audio/range.js';
import { type TableOfContents, tableOfContents } from '../../src/tools/audio/toc.js';

export default defineVerb({
  command: 'toc [device]',
  describe: 'List the tracks of a CD, and its disc IDs',
  positionals: { device: cdDevice },
  options: { dialect },
  examples: [['scsi toc emu:cdrom', 'The tracks of the demo disc']],
  async run(args, session) {
    const toc = await tableOfContents(await session.openAudio(args.device), args);
    const ids = discIds(toc);
    const idLines = properties({ MusicBrainz: ids?.musicbrainzId, freedb: ids?.freedbId });
    return { json: { ...toc, ...ids }, text: () => `${trackTable(toc)}\n\n${idLines}`.trimEnd() };
  },
});

function trackTable({ tracks, leadOut }: TableOfContents): string {
  return columns([
    ['Track', 'Type', 'Start', 'Sectors', 'Begins', 'Length'],
    ...tracks.map(({ number, type, start, length }) => [
      ...[number, type, start, length],
      ...[discTime(start), discTime(length)],
    ]),
    ['Lead-out', '', leadOut, '', discTime(leadOut), ''],
  ]);
}
