import { device } from '../../../src/cli/options.js';
import { defineVerb } from '../../../src/cli/verb.js';
import { exchangeCartridges } from '../../../src/tools/changer/moves.js';
import { afterDevice, argument, movesReport, needed, parsePlace } from './text.js';

export default defineVerb({
  command: 'exchange [device] [first] [second] [third]',
  describe: 'Swap two cartridges',
  positionals: {
    device,
    first: needed("A slot's number or drive:N; its cartridge goes to the second"),
    second: needed('The same; its cartridge goes to the third'),
    third: argument('The same; else the first'),
  },
  trial: 'DEVICE 3 4',
  examples: [
    ['scsi changer exchange emu:changer 1 2', 'Swap the cartridges of slots 1 and 2'],
    ['scsi changer exchange emu:changer 2 drive:0 1', 'Load slot 2, unloading to slot 1'],
  ],
  async run(args, session) {
    const [name, one, two, three = one] = afterDevice(
      args.device,
      args.first,
      args.second,
      args.third,
    );
    const first = parsePlace('first slot', one);
    const second = parsePlace('second slot', two);
    const third = parsePlace('third slot', three);
    const changer = await session.open(name);
    return movesReport(changer.name, await exchangeCartridges(changer, first, second, third));
  },
});
