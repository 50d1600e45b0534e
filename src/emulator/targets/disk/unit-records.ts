import { numberAt } from '../../../protocol/bytes.js';
import {
  reportIdentifyingInformation,
  reportTimestamp,
  setIdentifyingInformation,
  setTimestamp,
} from '../../../protocol/commands/unit-records.js';
import { wholeData } from '../block.js';
import { type Handler, handle } from '../handler.js';
import { bigEndian, counted } from '../layout.js';
import { invalidField, invalidParameter } from '../senses.js';
import type { StateStore } from '../state.js';

const SET_BY_COMMAND = 2;
const TIMESTAMP_BYTES = 12;
const TEXT = 2;
/** By type of information. */
const MAX_BYTES: Readonly<Record<number, number>> = { 0: 512, [TEXT]: 256 };

/** The clock stands at zero until it is set, since the disk does not know when it was switched on. */
export function timestampCommands(store: StateStore): Handler[] {
  return [
    handle(reportTimestamp, () => {
      const { clock } = store.current;
      const now = clock ? clock.milliseconds + Math.max(0, Date.now() - clock.since) : 0;
      return counted(2, [clock ? SET_BY_COMMAND : 0, 0, ...bigEndian(now, 6), 0, 0]);
    }),
    handle(setTimestamp, ({ parameterListLength }) => {
      if (parameterListLength === 0) return undefined;
      if (parameterListLength !== TIMESTAMP_BYTES) {
        throw invalidField(setTimestamp.declaration.fields.parameterListLength);
      }
      return wholeData(TIMESTAMP_BYTES, (data) =>
        store.update((state) => {
          state.clock = { milliseconds: numberAt(data, 4, 6), since: Date.now() };
        }),
      );
    }),
  ];
}

export function identifyingCommands(store: StateStore): Handler[] {
  const layout = setIdentifyingInformation.declaration.fields;
  const limitOf = (type: number): number => {
    const limit = MAX_BYTES[type];
    if (limit === undefined) throw invalidField(layout.informationType);
    return limit;
  };
  return [
    handle(reportIdentifyingInformation, ({ informationType }) => {
      limitOf(informationType);
      return counted(4, store.current.identifying?.[informationType] ?? []);
    }),
    handle(setIdentifyingInformation, ({ informationType, parameterListLength: length }) => {
      if (length > limitOf(informationType)) throw invalidField(layout.parameterListLength);
      const keep = (data: Iterable<number>): void =>
        store.update((state) => {
          state.identifying = { ...state.identifying, [informationType]: [...data] };
        });
      if (length === 0) return void keep([]);
      return wholeData(length, (data) => {
        if (informationType === TEXT && data.at(-1) !== 0) throw invalidParameter(length - 1);
        keep(data);
      });
    }),
  ];
}
