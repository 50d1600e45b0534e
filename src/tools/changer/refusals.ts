// Says why a changer would not move a cartridge, in the numbers that the user gave.
import { CheckConditionError } from '../../protocol/errors.js';
import { senseCode } from '../../protocol/sense.js';
import { placeName } from './places.js';
import type { ChangerElement } from './status.js';

/** The elements that one command takes from and puts into. */
export interface MoveRoute {
  sources: readonly ChangerElement[];
  destination: ChangerElement;
}

/** Undefined for an error that is not about a full, empty or locked element. */
export function explainRefusal(
  error: unknown,
  device: string,
  route: MoveRoute,
): CheckConditionError | undefined {
  if (!(error instanceof CheckConditionError) || !error.sense) return undefined;
  const [message, hint] =
    reason(senseCode(error.sense).toUpperCase().slice(3), device, route) ?? [];
  if (!message) return undefined;
  return new CheckConditionError(message, error.sense, { hint, cause: error });
}

function reason(
  code: string,
  device: string,
  { sources, destination }: MoveRoute,
): [message: string, hint: string] | undefined {
  const status = `\`scsi changer status ${device}\``;
  const named = (element: ChangerElement = destination): string =>
    `${placeName(element)} of ${device}`;
  const drive = sources.find(({ kind }) => kind === 'drive');
  switch (code) {
    case '3B/0E':
      return [
        `${named(sources.find(({ full }) => !full) ?? sources[0])} is empty`,
        `${status} shows where the cartridges are.`,
      ];
    case '3B/0D':
      return [
        `${named()} is full${destination.volumeTag ? `: it holds ${destination.volumeTag}` : ''}`,
        destination.kind === 'drive'
          ? `Unload it first, with \`scsi changer unload ${device} --drive ${destination.number}\`.`
          : `Name another slot; ${status} shows which are free.`,
      ];
    case '53/02':
    case '53/03':
      if (!drive) {
        return [
          `${named([destination, ...sources].find(({ kind }) => kind === 'mail'))} is locked`,
          `Allow removal with \`scsi unlock ${device}\`.`,
        ];
      }
      return [
        `${named(drive)} is locked: removal of its cartridge is prevented`,
        "Unmount the cartridge, or run `scsi unlock` on the drive's own device." +
          (destination.kind === 'mail' ? ` \`scsi unlock ${device}\` frees the mail slot.` : ''),
      ];
    default:
      return undefined;
  }
}
