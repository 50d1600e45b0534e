import { JSON_NULL } from '../../src/cli/json.js';
import type { Report } from '../../src/cli/output.js';
import { columns } from '../../src/cli/text.js';
import { holderText } from '../../src/tools/reservation/change.js';
import type { ReservationStatus } from '../../src/tools/reservation/status.js';

export function statusReport(device: string, status: ReservationStatus): Report {
  const { reservation, keys, persistsThroughPowerLoss: persists } = status;
  const lines = [
    reservation
      ? `${device} is reserved as ${reservation.type} by ${holderText(reservation)}.`
      : `${device} is not reserved.`,
    keys.length > 0 ? keyTable(status) : 'No key is registered.',
  ];
  if (keys.length > 0 && persists !== undefined)
    lines.push(`A loss of power ${persists ? 'keeps' : 'removes'} the keys.`);
  return {
    json: { device, ...status, reservation: reservation ?? JSON_NULL },
    text: () => lines.join('\n'),
  };
}

function keyTable({ keys, registrants }: ReservationStatus): string {
  if (registrants?.length !== keys.length) return ['key', ...keys].join('\n');
  const rows = registrants.map(({ key, holder, initiator, transportId }) => [
    key,
    holder ? 'yes' : 'no',
    initiator ?? transportId ?? '-',
  ]);
  return columns([['key', 'holder', 'initiator'], ...rows]);
}
