// The 1988 drive: SCSI-1, with Hitachi's vendor commands in place of the standard audio ones.

import type { Disc } from '../../emulator/media/disc.js';
import { capacity10, readCommands } from '../../emulator/targets/block.js';
import * as cd from '../../emulator/targets/cd/drive.js';
import { composeUnit } from '../../emulator/targets/compose.js';
import { type Handler, handle } from '../../emulator/targets/handler.js';
import { zeros } from '../../emulator/targets/layout.js';
import { modeCommands6 } from '../../emulator/targets/mode-pages.js';
import {
  readiness,
  standardInquiry,
  type UnitSetup,
  Version,
} from '../../emulator/targets/primary.js';
import { invalidField, senses } from '../../emulator/targets/senses.js';
import { eject, trayCommands } from '../../emulator/targets/tray.js';
import type { Unit } from '../../emulator/targets/unit.js';
import { read6, read10 } from '../../protocol/commands/block.js';
import { DeviceType } from '../../protocol/device-type.js';
import { msfSpan } from '../../protocol/msf.js';
import * as hitachi from './commands.js';

const model = { peripheral: DeviceType.cdrom, removable: true, version: Version.scsi1 };
const ADR_POSITION = 0x01;
const DATA_TRACK = 0x80;

export function legacyCdromUnit(
  { identity, store }: UnitSetup,
  disc: () => Disc | undefined,
): Unit {
  const drive = cd.cdDrive(store, disc, senses.noMedium);
  return composeUnit({
    listsOpcodes: false,
    store,
    lunInCdb: true,
    handlers: [
      standardInquiry(model, identity),
      readiness(drive.disc),
      ...modeCommands6(drive.modes),
      ...readCommands(drive.dataBlocks, [read6, read10]),
      capacity10(drive.dataBlocks),
      ...trayCommands(store, drive.disc),
      ...playCommands(drive),
      handle(hitachi.hitachiDiscInformation, () => discInformation(drive.disc())),
      handle(hitachi.hitachiAudioStatus, () => audioStatus(drive)),
      // Byte 6 is reserved, but the HP manual's eject program sets it to 0xE0, so accept that.
      handle(hitachi.hitachiEject, (fields) => (fields.eject ? eject(store) : undefined), {
        ignoredBits: { 6: 0xe0 },
      }),
    ],
  });
}

function playCommands({ player, disc }: cd.CdDrive): Handler[] {
  return [
    handle(hitachi.hitachiPlayMsf, (fields) => {
      const [start, end] = msfSpan(fields);
      if (end < start) throw invalidField(hitachi.hitachiPlayMsf.declaration.fields.endMinute);
      player.play(disc(), start, end);
    }),
    handle(hitachi.hitachiPlayTracks, ({ firstTrack, lastTrack }) => {
      const layout = hitachi.hitachiPlayTracks.declaration.fields;
      const first = cd.trackNumbered(disc(), firstTrack, layout.firstTrack);
      const last = cd.trackNumbered(disc(), lastTrack, layout.lastTrack);
      if (lastTrack < firstTrack) throw invalidField(layout.lastTrack);
      player.play(disc(), first.start, last.start + last.length);
    }),
    handle(hitachi.hitachiPause, () => {
      disc();
      return player.setPaused(true) ? cd.absoluteMsfBytes(player.progress.lba) : zeros(3);
    }),
  ];
}

function discInformation(disc: Disc): number[] {
  const flags = disc.tracks.reduce((bits, { type }) => bits | (type === 'audio' ? 1 : 2), 0);
  const starts = disc.tracks.flatMap(({ start, type }) => {
    const [minute, second, frame] = cd.absoluteMsfBytes(start);
    return [minute | (type === 'data' ? DATA_TRACK : 0), second, frame];
  });
  return [flags, ...cd.trackSpan(disc), ...cd.absoluteMsfBytes(disc.leadOut), ...starts];
}

/** A paused drive still reports its position, which the host needs in order to resume. */
function audioStatus({ player, disc }: cd.CdDrive): number[] {
  const loaded = disc();
  const { status, lba } = player.progress;
  if (status === 'idle' || status === 'completed') return zeros(11);
  const track = cd.trackUnder(loaded, lba);
  return [
    ...[status === 'playing' ? 1 : 0, (cd.controlBits(track) << 4) | ADR_POSITION, track.number],
    ...[0, ...cd.msfBytes(Math.abs(lba - track.start))],
    ...[0, ...cd.absoluteMsfBytes(lba)],
  ];
}
