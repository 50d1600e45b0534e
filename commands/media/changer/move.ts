import { device } from '../../../src/cli/options.js';
import { defineVerb } from '../../../src/cli/verb.js';
import { moveCartridge } from '../../../src/tools/changer/moves.js';
import { afterDevice, invert, movesReport, needed, parsePlace } from './text.js';

export default defineVerb({
  command: 'move [device] [from] [to]',
  aliases: ['transfer'],
  describe: 'Move a cartridge from one slot to another',
  positionals: {
    device,
    from: needed("A slot's number, drive:N or picker:N"),
    to: needed('The same'),
  },
  options: { invert },
  trial: 'DEVICE 2 8',
  examples: [['scsi changer move emu:changer 2 9', 'From slot 2 to the mail slot']],
  async run(args, session) {
    const [name, fromWord, toWord] = afterDevice(args.device, args.from, args.to);
    const [from, to] = [parsePlace('source', fromWord), parsePlace('destination', toWord)];
    const changer = await session.open(name);
    return movesReport(changer.name, [await moveCartridge(changer, from, to, args)]);
  },
});
