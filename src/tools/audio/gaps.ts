// What the table of contents leaves out: where a track really ends, its pregap and its indexes.

import type { Device } from '../../driver/device.js';
import { SECTOR_BYTES, SectorType } from '../../protocol/cd-sector.js';
import { readCd, readToc } from '../../protocol/commands/cdrom.js';
import { CheckConditionError, hasSense } from '../../protocol/errors.js';
import { SESSION_GAP_FRAMES } from '../../protocol/msf.js';
import { SenseKey } from '../../protocol/sense.js';
import { ifSupported } from '../shared/tolerate.js';
import type { Span } from './sectors.js';
import type { TableOfContents, Track } from './toc.js';

const Q_BYTES = 16;
const ADR_POSITION = 1;
const MAX_INDEX = 99;

/** The first track of the last session, if the disc has more than one session. */
export async function laterSessionTrack(device: Device): Promise<number | undefined> {
  const reply = await ifSupported(device.send(readToc({ format: 1, allocationLength: 12 })));
  // In this format the header counts sessions. A drive that ignores it lists track 1 first.
  const [first] = reply?.tracks ?? [];
  return first && reply?.lastTrack !== 1 && first.number !== reply?.firstTrack
    ? first.number
    : undefined;
}

/** An audio track with the pause after it, but without the run-up to a data track. */
export async function audioSpan(device: Device, toc: TableOfContents, track: Track): Promise<Span> {
  const { start } = track;
  const end = start + track.length;
  const next = toc.tracks.find(({ number }) => number === track.number + 1);
  if (next?.type !== 'data') return { track, start, end };
  if ((await laterSessionTrack(device)) === next.number && track.length > SESSION_GAP_FRAMES)
    return { track, start, end: end - SESSION_GAP_FRAMES };
  return { track, start, end: await firstWhere(start, end, (lba) => isData(device, lba)) };
}

/** Where the track after this one begins, counting its pregap; undefined if the drive does not tell. */
export async function nextPregap(device: Device, track: Track): Promise<number | undefined> {
  const end = track.start + track.length;
  if ((await indexAt(device, track.start)) === undefined) return undefined;
  return firstWhere(track.start + 1, end, async (lba) => (await indexAt(device, lba)) === 0);
}

/** The LBAs of index 2 and on. */
export async function laterIndexes(device: Device, start: number, end: number): Promise<number[]> {
  const found: number[] = [];
  for (let index = 2, from = start + 1; index <= MAX_INDEX; index++) {
    const at = await firstWhere(
      from,
      end,
      async (lba) => ((await indexAt(device, lba)) ?? 0) >= index,
    );
    if (at >= end) break;
    found.push(at);
    from = at + 1;
  }
  return found;
}

/** Where the audio before a data track ends, or the reverse, for a drive that gives no sub-channel. */
export function typeChange(device: Device, track: Track): Promise<number> {
  const fromAudio = track.type === 'audio';
  const changed = async (lba: number): Promise<boolean> =>
    (await isData(device, lba)) === fromAudio;
  return firstWhere(track.start + 1, track.start + track.length, changed);
}

/** Of a test that is false and then true. Gives `end` if it is never true. */
async function firstWhere(
  start: number,
  end: number,
  test: (lba: number) => Promise<boolean>,
): Promise<number> {
  if (start >= end || !(await test(end - 1))) return end;
  let [low, high] = [start, end - 1];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (await test(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

async function isData(device: Device, lba: number): Promise<boolean> {
  try {
    await device.send(readCd({ lba, blocks: 1, sectorType: SectorType.audio }));
    return false;
  } catch (error) {
    // A damaged sector stays in the track, so that reading the track reports it.
    if (hasSense(error, SenseKey.mediumError)) return false;
    if (hasSense(error, SenseKey.illegalRequest, 0x64)) return true;
    throw error;
  }
}

/** About one Q frame in a hundred holds a code and no position; a neighbour then answers for it. */
async function indexAt(device: Device, lba: number): Promise<number | undefined> {
  for (const at of [lba, Math.max(0, lba - 1), lba + 1]) {
    const reply = await device
      .send(readCd({ lba: at, blocks: 1, subChannel: 2 }))
      .catch((error) => {
        if (!(error instanceof CheckConditionError)) throw error;
      });
    if (reply?.length !== SECTOR_BYTES + Q_BYTES) continue;
    const [adr = 0, , index = 0] = reply.subarray(SECTOR_BYTES);
    if ((adr & 0x0f) === ADR_POSITION) return (index >> 4) * 10 + (index & 0x0f);
  }
  return undefined;
}
