import * as commands from '../../../protocol/commands/reservations.js';
import { HOST_ID } from '../../../protocol/trace.js';
import { type Handler, handle } from '../handler.js';
import { bigEndian, counted, zeros } from '../layout.js';
import type { StateStore } from '../state.js';
import { LOCAL_HOST } from '../unit.js';
import { conflict, reserverIn } from './conflicts.js';
import { holderKey, holds, NO_KEY, noPersistent, type Persistent } from './record.js';

/** CRH, ATP_C and PTPL_C. */
const CAPABLE = 0x15;
/** TMV, and ALLOW COMMANDS 3: MODE SENSE and its like get past a write-exclusive reservation. */
const ALLOWS = 0xb0;
const EVERY_TYPE = [0xea, 0x01];
const TARGET_PORT = 1;
const PARALLEL_PORT = 0x01;
const ISCSI_PORT = 0x45;

/** PERSISTENT RESERVE IN. */
export function persistentInCommands(store: StateStore): Handler[] {
  const answer = (reply: (record: Persistent) => number[]) => (): number[] => {
    // A RESERVE shuts out even its own holder.
    if (reserverIn(store) !== undefined) throw conflict();
    return reply(store.current.persistent ?? noPersistent());
  };
  const list = (body: (record: Persistent) => number[]): (() => number[]) =>
    answer((record) => [...bigEndian(record.generation, 4), ...counted(4, body(record))]);
  return [
    handle(commands.persistentReadKeys, list(keys)),
    handle(commands.persistentReadReservation, list(reservation)),
    handle(commands.persistentReportCapabilities, answer(capabilities)),
    handle(commands.persistentReadFullStatus, list(fullStatus)),
  ];
}

const keyBytes = (key: string): number[] => [...Buffer.from(key, 'hex')];

function keys({ registrations }: Persistent): number[] {
  return registrations.flatMap(({ key }) => keyBytes(key));
}

function reservation(record: Persistent): number[] {
  if (!record.reservation) return [];
  return [...keyBytes(holderKey(record) ?? NO_KEY), ...zeros(5), record.reservation.type, 0, 0];
}

function capabilities({ throughPowerLoss }: Persistent): number[] {
  return [0, 8, CAPABLE, ALLOWS | Number(throughPowerLoss), ...EVERY_TYPE, 0, 0];
}

function fullStatus(record: Persistent): number[] {
  return record.registrations.flatMap(({ initiator, key, allTargetPorts }) => {
    const held = holds(record, initiator) ? record.reservation : null;
    return [
      ...[...keyBytes(key), ...zeros(4)],
      ...[(allTargetPorts ? 2 : 0) | (held ? 1 : 0), held?.type ?? 0, ...zeros(4)],
      ...bigEndian(allTargetPorts ? 0 : TARGET_PORT, 2),
      ...counted(4, transportId(initiator)),
    ];
  });
}

function transportId(initiator: string): number[] {
  if (initiator === LOCAL_HOST) return [PARALLEL_PORT, 0, 0, HOST_ID, ...zeros(20)];
  const name = Buffer.from(initiator);
  // At least one NUL, up to a multiple of four that is at least 20.
  const padding = Math.max(20 - name.length, 4 - (name.length % 4));
  return [ISCSI_PORT, 0, ...counted(2, [...name, ...zeros(padding)])];
}
