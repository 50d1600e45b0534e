import { existsSync } from 'node:fs';
import { extname } from 'node:path';
import { dialect } from '../../src/cli/dialect.js';
import { cdDevice, force, output, trackChoice } from '../../src/cli/options.js';
import { withProgress } from '../../src/cli/progress.js';
import { namesStdout, writeOut } from '../../src/cli/stdout.js';
import { byteSize, columns } from '../../src/cli/text.js';
import { defineVerb } from '../../src/cli/verb.js';
import { UsageError } from '../../src/protocol/errors.js';
import { type RipOptions, rip } from '../../src/tools/audio/rip.js';
import { ripDisc } from '../../src/tools/audio/rip-disc.js';

export default defineVerb({
  command: 'rip [device]',
  describe: 'Save audio tracks as WAV, or a whole CD as CUE/BIN',
  positionals: { device: cdDevice },
  options: {
    output: {
      ...output,
      demandOption: true,
      describe: 'A file; a folder, for one file a track; or - for standard output',
    },
    ...trackChoice,
    cue: {
      type: 'boolean',
      describe: 'Write the whole disc, data tracks too, as a CUE sheet and a BIN file',
    },
    force,
    dialect,
  },
  trial: 'DEVICE -t 1 -n 1 -o out.wav --force',
  examples: [
    ['scsi rip -o album/', 'Each audio track, as album/track01.wav and so on'],
    ['scsi rip -t 3 -n 1 -o - | flac -o 3.flac -', 'Track 3, into an encoder'],
    ['scsi rip --cue -o game.cue', 'The whole disc, as game.cue and game.bin'],
  ],
  async run(args, session) {
    const { output, cue, track, count } = args;
    if (cue && (track ?? count))
      throw new UsageError('--cue writes the whole disc, so it takes neither -t nor -n');
    const toStdout = namesStdout(output);
    if (toStdout) checkStdout(cue, session.json);
    const device = await session.openAudio(args.device);
    const ripped = await withProgress((line) => {
      const options: RipOptions = {
        ...args,
        // With nothing to clean up, Ctrl-C should end even a write that a full pipe holds up.
        signal: toStdout ? undefined : session.signal,
        onProgress: ({ track, done, total }) => line.bar(`Track ${track}`, done, total),
      };
      if (cue) return ripDisc(device, output, options);
      if (toStdout) return rip(device, writeOut, options);
      const newFolder =
        count !== 1 && /[^/]$/.test(output) && !extname(output) && !existsSync(output);
      return rip(device, newFolder ? `${output}/` : output, options);
    });
    return {
      json: { device: device.name, ...ripped },
      text: () => columns(ripped.files.map(({ path, bytes }) => [path, byteSize(bytes)])),
    };
  },
});

function checkStdout(cue: boolean | undefined, json: boolean): void {
  const hint = 'Name a file or a folder with -o.';
  if (cue) throw new UsageError('--cue writes two files, so it cannot write to stdout', { hint });
  if (json) throw new UsageError('--json and the audio cannot both go to stdout', { hint });
  if (process.stdout.isTTY) {
    throw new UsageError('stdout is a terminal, which is no place for audio', {
      hint: `${hint} To hear it, use \`scsi play --listen\`.`,
    });
  }
}
