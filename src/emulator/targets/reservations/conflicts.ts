// Which commands a reservation keeps from other initiators: the tables of SPC-2, SPC-4 and SBC-3.
import { Status } from '../../../protocol/status.js';
import type { StateStore, UnitState } from '../state.js';
import { Refusal } from '../unit.js';
import { admitsReaders, hasAccess } from './record.js';

/** What a command needs of the unit. Each gets past fewer reservations than the one before. */
type Need = 'nothing' | 'no-reserve' | 'reading' | 'writing';

/** For an opcode with service actions. Those that are not listed count as writing. */
const byAction =
  (actions: Record<number, Need>) =>
  (cdb: Uint8Array): Need =>
    actions[(cdb[1] ?? 0) & 0x1f] ?? 'writing';

const maintenanceIn = byAction({
  5: 'no-reserve', // REPORT IDENTIFYING INFORMATION
  10: 'no-reserve', // REPORT TARGET PORT GROUPS
  11: 'no-reserve', // REPORT ALIASES
  12: 'reading', // REPORT SUPPORTED OPERATION CODES
  13: 'reading', // REPORT SUPPORTED TASK MANAGEMENT FUNCTIONS
  14: 'no-reserve', // REPORT PRIORITY
  15: 'no-reserve', // REPORT TIMESTAMP
  16: 'reading', // MANAGEMENT PROTOCOL IN
});

const needs = new Map<number | undefined, Need | ((cdb: Uint8Array) => Need)>([
  [0x00, 'no-reserve'], // TEST UNIT READY
  [0x03, 'nothing'], // REQUEST SENSE
  [0x08, 'reading'], // READ(6)
  [0x12, 'nothing'], // INQUIRY
  [0x16, 'no-reserve'], // RESERVE(6), which like RELEASE has further rules of its own
  [0x17, 'nothing'], // RELEASE(6)
  [0x1a, 'reading'], // MODE SENSE(6)
  [0x1b, (cdb) => (((cdb[4] ?? 0) & 0xf1) === 1 ? 'nothing' : 'writing')], // START STOP UNIT
  [0x1c, 'reading'], // RECEIVE DIAGNOSTIC RESULTS
  [0x1e, (cdb) => ((cdb[4] ?? 0) & 3 ? 'writing' : 'nothing')], // PREVENT ALLOW MEDIUM REMOVAL
  [0x25, 'nothing'], // READ CAPACITY(10)
  [0x28, 'reading'], // READ(10)
  [0x2f, 'reading'], // VERIFY(10)
  [0x34, 'reading'], // PRE-FETCH(10)
  [0x37, 'reading'], // READ DEFECT DATA(10)
  [0x3c, 'reading'], // READ BUFFER
  [0x4d, 'nothing'], // LOG SENSE
  [0x56, 'no-reserve'], // RESERVE(10)
  [0x57, 'nothing'], // RELEASE(10)
  [0x5a, 'reading'], // MODE SENSE(10)
  [0x5e, 'no-reserve'], // PERSISTENT RESERVE IN
  [0x5f, 'no-reserve'], // PERSISTENT RESERVE OUT, which has further rules of its own
  [0x86, 'no-reserve'], // ACCESS CONTROL IN
  [0x87, 'no-reserve'], // ACCESS CONTROL OUT
  [0x88, 'reading'], // READ(16)
  [0x8c, 'reading'], // READ ATTRIBUTE
  [0x8f, 'reading'], // VERIFY(16)
  [0x90, 'reading'], // PRE-FETCH(16)
  [0x9b, 'reading'], // READ BUFFER(16)
  [0x9e, byAction({ 16: 'nothing', 18: 'reading' })], // READ CAPACITY(16); GET LBA STATUS
  [0xa0, 'nothing'], // REPORT LUNS
  [0xa2, 'reading'], // SECURITY PROTOCOL IN
  [0xa3, maintenanceIn],
  [0xa8, 'reading'], // READ(12)
  [0xab, byAction({ 1: 'no-reserve' })], // READ MEDIA SERIAL NUMBER
  [0xaf, 'reading'], // VERIFY(12)
  [0xb7, 'reading'], // READ DEFECT DATA(12)
]);

export const conflict = (): Refusal => new Refusal(Status.reservationConflict);

export function conflicts(store: StateStore, cdb: Uint8Array, initiator: string): boolean {
  const { reserved, persistent } = store.current;
  if (!reserved && !persistent?.reservation) return false;
  const entry = needs.get(cdb[0]) ?? 'writing';
  const need = typeof entry === 'function' ? entry(cdb) : entry;
  if (need === 'nothing') return false;
  if (reserved && reserved.initiator !== initiator && reserverIn(store) !== undefined) return true;
  if (!persistent?.reservation || need === 'no-reserve') return false;
  if (need === 'reading' && admitsReaders(persistent.reservation.type)) return false;
  return !hasAccess(persistent, initiator);
}

/** Who holds a RESERVE. A server that was killed could not give back its initiator's. */
export function reserverIn(
  store: StateStore,
  { reserved }: Readonly<UnitState> = store.current,
): string | undefined {
  const orphaned = reserved?.server && store.processes?.isRunning(reserved.server) === false;
  return orphaned ? undefined : reserved?.initiator;
}
