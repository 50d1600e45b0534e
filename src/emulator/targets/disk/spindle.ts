import { startStopUnit } from '../../../protocol/commands/block.js';
import { PowerCondition } from '../../../protocol/power-condition.js';
import type { BlockStore } from '../../media/block-store.js';
import { flush } from '../block.js';
import { type Handler, handle } from '../handler.js';
import { invalidField } from '../senses.js';
import type { StateStore } from '../state.js';

/** For each power condition and each of its modifiers, the qualifier that REQUEST SENSE then gives. */
const qualifiers: Readonly<Record<number, readonly (number | undefined)[]>> = {
  0: [undefined],
  [PowerCondition.active]: [undefined],
  [PowerCondition.idle]: [0x03, 0x06, 0x08],
  [PowerCondition.standby]: [0x04, 0x0a],
  [PowerCondition.unitControl]: [undefined],
  [PowerCondition.forceIdle]: [0x01, 0x05, 0x07],
  [PowerCondition.forceStandby]: [0x02, 0x09],
};

export function spindle(store: StateStore, image: BlockStore): Handler {
  const layout = startStopUnit.declaration.fields;
  return handle(startStopUnit, ({ powerCondition, powerModifier, loadEject, start, noFlush }) => {
    const modifiers = qualifiers[powerCondition];
    if (!modifiers) throw invalidField(layout.powerCondition);
    if (powerModifier >= modifiers.length) throw invalidField(layout.powerModifier);
    // With a power condition, START and LOEJ are ignored.
    if (powerCondition === 0 && loadEject) throw invalidField(layout.loadEject);
    if (powerCondition === PowerCondition.unitControl) return;
    const stopped = powerCondition === 0 && !start;
    const lowPower = modifiers[powerModifier];
    if ((stopped || lowPower !== undefined) && !noFlush) flush(image);
    store.update((state) => {
      state.stopped = stopped;
      state.lowPower = lowPower;
    });
  });
}
