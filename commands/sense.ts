import { device } from '../src/cli/options.js';
import { properties } from '../src/cli/text.js';
import { defineVerb } from '../src/cli/verb.js';
import { requestSense } from '../src/protocol/commands/primary.js';
import { MalformedError } from '../src/protocol/errors.js';
import { senseCode } from '../src/protocol/sense.js';

export default defineVerb({
  command: 'sense [device]',
  describe: "Ask for a unit's sense data",
  positionals: { device },
  examples: [['scsi sense emu:cdrom', 'Why is the drive not ready?']],
  async run(args, session) {
    const unit = await session.open(args.device);
    const sense = await unit.send(requestSense());
    if (!sense)
      throw new MalformedError(`the REQUEST SENSE reply of ${unit.name} is not sense data`);
    return {
      json: sense,
      text: () =>
        properties({
          Sense: senseCode(sense),
          Meaning: sense.description,
          Information: sense.information,
          Progress:
            sense.progress === undefined ? undefined : `${Math.floor(sense.progress * 100)}%`,
        }),
    };
  },
});
