import {
  exchangeMedium,
  initializeElementStatus,
  moveMedium,
  positionToElement,
} from '../../../protocol/commands/changer.js';
import { preventAllow } from '../../../protocol/commands/primary.js';
import { SenseKey } from '../../../protocol/sense.js';
import { type Handler, handle } from '../handler.js';
import { invalidField, senses } from '../senses.js';
import type { StateStore } from '../state.js';
import { CheckCondition } from '../unit.js';
import { Address, contents, kindAt } from './library.js';

const key = SenseKey.illegalRequest;
const noSuchElement = { key, asc: 0x21, ascq: 0x01 };
const destinationFull = { key, asc: 0x3b, ascq: 0x0d };
const sourceEmpty = { key, asc: 0x3b, ascq: 0x0e };

type Leg = readonly [from: number, to: number];

export function robotCommands(
  store: StateStore,
  slots: number,
  driveLocked: () => boolean,
): Handler[] {
  function requireElements(transport: number, addresses: readonly number[]): void {
    const known = addresses.every((address) => kindAt(slots, address));
    if (!known || ![0, Address.picker].includes(transport)) throw new CheckCondition(noSuchElement);
  }

  /** Moves cartridges in one update of the robot's state. The drive keeps no record of its own. */
  function carry(transport: number, ...legs: Leg[]): void {
    requireElements(transport, legs.flat());
    store.update((state) => {
      const cartridgeAt = contents(slots, state.moved);
      const lifted = legs.map(([from, to]) => {
        const cartridge = cartridgeAt(from);
        if (!cartridge) throw new CheckCondition(sourceEmpty);
        return { ...cartridge, from, to };
      });
      for (const { number, source, from, to } of lifted) {
        if (from === to) continue;
        if (cartridgeAt(to) && !legs.some(([vacated]) => vacated === to)) {
          throw new CheckCondition(destinationFull);
        }
        if ((from === Address.drive && driveLocked()) || (to === Address.mail && state.locked)) {
          throw new CheckCondition(senses.removalPrevented);
        }
        const fromSlot = from !== Address.drive && from !== Address.picker;
        state.moved ??= {};
        state.moved[number] = { at: to, source: fromSlot ? from : (source ?? from) };
        if (to === Address.drive) state.loads = (state.loads ?? 0) + 1;
      }
    });
  }

  return [
    handle(moveMedium, ({ transport, source, destination, invert }) => {
      // The cartridges have one side.
      if (invert) throw invalidField(moveMedium.declaration.fields.invert);
      carry(transport, [source, destination]);
    }),
    handle(exchangeMedium, ({ transport, source, firstDestination, secondDestination }) => {
      if (firstDestination === source || firstDestination === secondDestination) {
        throw new CheckCondition(noSuchElement);
      }
      carry(transport, [source, firstDestination], [firstDestination, secondDestination]);
    }),
    handle(positionToElement, ({ transport, destination }) =>
      requireElements(transport, [destination]),
    ),
    // Nothing moves behind this robot's back, so its record is always right.
    handle(initializeElementStatus, () => {}),
    handle(preventAllow, ({ prevent }) => {
      store.update((state) => Object.assign(state, { locked: prevent }));
    }),
  ];
}
