import { inquiry, reportLuns, requestSense } from '../../protocol/commands/primary.js';
import { encodeSense } from '../../protocol/sense-encoder.js';
import { composeUnit } from './compose.js';
import { handle } from './handler.js';
import { lunInventory, standardInquiry, type UnitSetup, Version } from './primary.js';
import { senses } from './senses.js';
import { memoryStore } from './state.js';
import { CheckCondition, type Unit } from './unit.js';

const answered = [inquiry, reportLuns, requestSense].map(({ declaration }) => declaration.opcode);

/** What a target answers for a LUN that it does not have. */
export function absentUnit({ identity, luns }: Omit<UnitSetup, 'store'>): Unit {
  const unit = composeUnit({
    store: memoryStore(),
    lunInCdb: true,
    handlers: [
      standardInquiry({ peripheral: 0x7f, removable: false, version: Version.spc3 }, identity),
      lunInventory(luns),
      handle(
        requestSense,
        ({ descriptor }) => encodeSense(senses.noSuchLun, descriptor ? 'descriptor' : 'fixed'),
        { despiteAttention: true },
      ),
    ],
  });
  return {
    execute(cdb, initiator) {
      if (!answered.includes(cdb[0] ?? 0)) throw new CheckCondition(senses.noSuchLun);
      return unit.execute(cdb, initiator);
    },
    reset: unit.reset,
  };
}
