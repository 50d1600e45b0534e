// What a host may ask of an empty drive, or of one with a unit attention pending.
import { getConfiguration, getEventStatus } from '../../../protocol/commands/cd-status.js';
import { MEDIA_EVENTS } from '../../../protocol/replies/cd-status.js';
import type { Disc } from '../../media/disc.js';
import { type Handler, handle } from '../handler.js';
import { bigEndian, counted, zeros } from '../layout.js';
import { invalidField } from '../senses.js';
import type { StateStore } from '../state.js';
import { CheckCondition } from '../unit.js';
import { CD_BLOCK_SIZE, type CdDrive } from './drive.js';

const CD_ROM_PROFILE = 0x08;
const PERSISTENT = 0x02;
const CURRENT = 0x01;
const RequestType = { all: 0, current: 1, one: 2 } as const;
const MediaEvent = { none: 0, newMedium: 2, removal: 3 } as const;
const always = { despiteAttention: true };

type DriveFeature = [code: number, flags: number, data: number[]];

export function configuration(drive: CdDrive): Handler {
  return handle(
    getConfiguration,
    ({ requestType, feature }) => {
      const disc = discIfReady(drive);
      const descriptors = features(disc)
        .filter(([code]) => (requestType === RequestType.one ? code === feature : code >= feature))
        .filter(([, flags]) => requestType !== RequestType.current || flags & CURRENT)
        .flatMap(([code, flags, data]) => [...bigEndian(code, 2), flags, ...counted(1, data)]);
      return counted(4, [0, 0, 0, disc ? CD_ROM_PROFILE : 0, ...descriptors]);
    },
    always,
  );
}

function features(disc: Disc | undefined): DriveFeature[] {
  const fixed = PERSISTENT | CURRENT;
  const loaded = disc ? CURRENT : 0;
  const has = (type: string): number =>
    disc?.tracks.some((each) => each.type === type) ? CURRENT : 0;
  const version1 = 1 << 2;
  return [
    [0x0000, fixed, [0, CD_ROM_PROFILE, loaded, 0]], // The list of profiles.
    [0x0001, fixed, [0, 0, 0, 1]], // Core: a SCSI interface.
    [0x0002, fixed, zeros(4)], // Morphing: events are polled for.
    [0x0003, fixed, [0x29, 0, 0, 0]], // A tray that ejects and locks.
    [0x0010, has('data'), [...bigEndian(CD_BLOCK_SIZE, 4), 0, 1, 1, 0]], // Random reads.
    [0x001d, loaded, []], // Reads every kind of CD.
    [0x001e, version1 | loaded, [0x03, 0, 0, 0]], // READ CD, with C2 pointers and CD-TEXT.
    [0x0103, has('audio'), [0x03, 0, ...bigEndian(256, 2)]], // Audio play, and its volume.
  ];
}

/** Each initiator is told what has become of the medium since it last asked. */
export function eventStatus(drive: CdDrive, store: StateStore): Handler {
  const NO_EVENT = 0x80;
  const supported = 1 << MEDIA_EVENTS;
  const told = new Map<string, { present: boolean; changes: number }>();
  return handle(
    getEventStatus,
    ({ polled, classes, allocationLength }, { initiator }) => {
      if (!polled) throw invalidField(getEventStatus.declaration.fields.polled);
      if (!(classes & supported)) return counted(2, [NO_EVENT, supported]);
      const { events, trayOpen } = store.current;
      const now = { present: discIfReady(drive) !== undefined, changes: events.medium };
      const before = told.get(initiator) ?? now;
      // An event is used up only when the reply has room for it.
      if (allocationLength > 4) told.set(initiator, now);
      const arrived = now.present && (!before.present || before.changes !== now.changes);
      const left = before.present && !now.present;
      const event = MediaEvent[arrived ? 'newMedium' : left ? 'removal' : 'none'];
      const status = (now.present ? 0x02 : 0) | (trayOpen ? 0x01 : 0);
      return counted(2, [MEDIA_EVENTS, supported, event, status, 0, 0]);
    },
    always,
  );
}

function discIfReady({ disc }: CdDrive): Disc | undefined {
  try {
    return disc();
  } catch (error) {
    if (error instanceof CheckCondition) return undefined;
    throw error;
  }
}
