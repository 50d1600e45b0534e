// A whole disc as a CUE sheet and one file of raw sectors.
import { basename } from 'node:path';
import type { Device } from '../../driver/device.js';
import { checkOutput, writeOutput } from '../../files/output-file.js';
import { readSubChannel, readToc } from '../../protocol/commands/cdrom.js';
import { MalformedError, ScsiError, UsageError } from '../../protocol/errors.js';
import { ifSupported } from '../shared/tolerate.js';
import { laterIndexes, laterSessionTrack, nextPregap, typeChange } from './gaps.js';
import { asFolder, bytesIn, copier, type RipDiscOptions, type Ripped } from './rip.js';
import { digitalContents, msfText, readSector, type Span, twoDigits } from './sectors.js';
import type { TableOfContents, Track } from './toc.js';

const FLAGS = { DCP: 0x02, '4CH': 0x08, PRE: 0x01 };
const MODE_BYTE = 15;

/** `output` names the sheet, or a folder for disc.cue. The BIN file goes beside the sheet. */
export async function ripDisc(
  device: Device,
  output: string,
  options: RipDiscOptions = {},
): Promise<Ripped> {
  const toc = await digitalContents(device, options);
  if (await laterSessionTrack(device)) {
    throw new ScsiError(
      'ENOTSUP',
      'the disc has several sessions, and a CUE sheet holds only one',
      {
        hint: 'Leave out --cue to save its audio tracks as WAV.',
      },
    );
  }
  const [cue, bin] = await fileNames(output);
  for (const path of [cue, bin]) await checkOutput(path, options);

  const spans = await spansWithPregaps(device, toc, options.signal);
  const sheet = Buffer.from(await cueSheet(device, basename(bin), spans, options.signal));
  const bytes = bytesIn(spans);
  const copy = copier(device, toc, bytes, options);
  // The sheet takes its name last, so it never points at a BIN file that is not there. Once the
  // BIN file has its own, it is too late to stop.
  await writeOutput(cue, { force: options.force }, async (write) => {
    await write(sheet);
    await writeOutput(bin, options, (writeBin) => copy(spans, writeBin));
  });
  const files = [
    { path: cue, bytes: sheet.length },
    { path: bin, bytes },
  ];
  return { firstTrack: toc.firstTrack, lastTrack: toc.lastTrack, sectors: toc.leadOut, files };
}

async function fileNames(output: string): Promise<[cue: string, bin: string]> {
  const folder = await asFolder(output);
  const stem = folder ? `${folder}disc` : output.replace(/\.(cue|bin)$/i, '');
  if (stem === '' || /["\\\p{Cc}]/u.test(basename(stem))) {
    throw new UsageError(`a CUE sheet cannot name the file ${JSON.stringify(`${stem}.bin`)}`, {
      hint: 'Choose a name with no double quote, backslash or control character.',
    });
  }
  const named = (ending: string): string =>
    !folder && output.toLowerCase().endsWith(ending) ? output : stem + ending;
  return [named('.cue'), named('.bin')];
}

/** Every sector from LBA 0 to the lead-out, each track from the start of its pregap. */
async function spansWithPregaps(
  device: Device,
  { tracks }: TableOfContents,
  signal?: AbortSignal,
): Promise<Span[]> {
  const spans: Span[] = [];
  for (const [at, track] of tracks.entries()) {
    signal?.throwIfAborted();
    const next = tracks[at + 1];
    let end = next && (await nextPregap(device, track));
    if (next && next.type !== track.type) end ??= await typeChange(device, track);
    spans.push({ track, start: spans.at(-1)?.end ?? 0, end: end ?? track.start + track.length });
  }
  return spans;
}

async function cueSheet(
  device: Device,
  binName: string,
  spans: readonly Span[],
  signal?: AbortSignal,
): Promise<string> {
  const { tracks: entries } = await device.send(readToc());
  const { catalog = '' } = (await ifSupported(device.send(readSubChannel({ format: 2 })))) ?? {};
  const lines = [isCode(catalog, /^\d{13}$/) && `CATALOG ${catalog}`, `FILE "${binName}" BINARY`];
  for (const { track, start, end } of spans) {
    signal?.throwIfAborted();
    const control = entries.find(({ number }) => number === track.number)?.control ?? 0;
    const flags = Object.entries(FLAGS)
      .filter(([name, bit]) => control & bit && (track.type === 'audio' || name === 'DCP'))
      .map(([name]) => name);
    const isrc = await isrcOf(device, track);
    const indexes = [track.start, ...(await laterIndexes(device, track.start, end))];
    lines.push(
      `  TRACK ${twoDigits(track.number)} ${await modeOf(device, track, signal)}`,
      flags.length > 0 && `    FLAGS ${flags.join(' ')}`,
      isCode(isrc, /^[0-9A-Z]{5}\d{7}$/) && `    ISRC ${isrc}`,
      start < track.start && `    INDEX 00 ${msfText(start)}`,
      ...indexes.map((lba, at) => `    INDEX ${twoDigits(at + 1)} ${msfText(lba)}`),
    );
  }
  return `${lines.filter(Boolean).join('\r\n')}\r\n`;
}

async function isrcOf(device: Device, { type, number }: Track): Promise<string> {
  if (type === 'data') return '';
  return (await ifSupported(device.send(readSubChannel({ format: 3, track: number }))))?.isrc ?? '';
}

/** Some drives give zeros, or noise, for a code that the disc lacks. */
function isCode(code: string, form: RegExp): boolean {
  return form.test(code) && /[^0]/.test(code);
}

async function modeOf(device: Device, track: Track, signal?: AbortSignal): Promise<string> {
  if (track.type === 'audio') return 'AUDIO';
  const mode = (await readSector(device, track, track.start, signal))[MODE_BYTE];
  if (mode === 1 || mode === 2) return `MODE${mode}/2352`;
  throw new MalformedError(
    `data track ${track.number} begins with a sector of mode ${mode}, not 1 or 2`,
  );
}
