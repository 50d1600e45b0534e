import { preFetch10, preFetch16, synchronizeCache16 } from '../../../protocol/commands/cache.js';
import * as block from '../block.js';
import { type Handler, handle } from '../handler.js';

export function cacheCommands(medium: () => block.BlockMedium): Handler[] {
  // There is no read cache for the blocks to fit in, so the status is GOOD, never CONDITION MET.
  const preFetch = (command: block.ExtentCommand): Handler =>
    handle(command, (extent) => block.checkExtent(medium(), extent));
  return [
    preFetch(preFetch10),
    preFetch(preFetch16),
    block.synchronize(medium, synchronizeCache16),
  ];
}
