import { cdDevice, dialect } from '../src/cli/options.js';
import { columns, minutes } from '../src/cli/text.js';
import { defineVerb } from '../src/cli/verb.js';
import { FRAMES_PER_SECOND } from '../src/protocol/msf.js';
import { tableOfContents } from '../src/tools/audio/toc.js';

export default defineVerb({
  command: 'toc [device]',
  describe: 'List the tracks of a CD',
  positionals: { device: cdDevice },
  options: { dialect },
  examples: [['scsi toc emu:cdrom', 'The tracks of the demo disc']],
  async run(args, session) {
    const toc = await tableOfContents(await session.openCd(args.device), args);
    return {
      json: toc,
      text: () =>
        columns([
          ['Track', 'Type', 'Start', 'Sectors', 'Time'],
          ...toc.tracks.map(({ number, type, start, length }) => [
            number,
            type,
            start,
            length,
            minutes(length / FRAMES_PER_SECOND),
          ]),
          ['Lead-out', '', toc.leadOut, '', ''],
        ]),
    };
  },
});
