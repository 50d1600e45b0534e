import { device } from '../src/cli/options.js';
import { properties } from '../src/cli/text.js';
import { defineVerb } from '../src/cli/verb.js';
import { deviceTypeName } from '../src/protocol/device-type.js';
import { identify } from '../src/tools/identify.js';

export default defineVerb({
  command: 'inquiry [device]',
  describe: 'Show what a device is',
  positionals: { device },
  examples: [
    ['scsi inquiry emu:disk', 'Ask the emulated disk'],
    ['scsi inquiry /dev/sg0 --json', 'Every field, for a script'],
  ],
  async run(args, session) {
    const identity = await identify(await session.open(args.device));
    const typeName = deviceTypeName(identity.deviceType) ?? 'unknown';
    return {
      json: { ...identity, deviceTypeName: typeName },
      text: () =>
        properties({
          Vendor: identity.vendor,
          Product: identity.product,
          Revision: identity.revision,
          Type: `${typeName} (${identity.deviceType})`,
          Removable: identity.removable,
          'SCSI version': identity.version,
        }),
    };
  },
});
