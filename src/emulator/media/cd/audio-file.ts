import { MalformedError } from '../../../protocol/errors.js';
import { FlacSamples, readFlacHeader } from './flac-file.js';
import { conversion, TO_WAV } from './foreign.js';
import { type DiscImageFile, type SectorSource, wholeFile } from './image-file.js';

interface Samples {
  readonly pcm: boolean;
  readonly channels: number;
  readonly rate: number;
  readonly bits: number;
  readonly bigEndian: boolean;
}

interface RiffChunk {
  readonly start: number;
  readonly size: number;
}

const MAX_CHUNKS = 1000;
/** A program that writes to a pipe cannot go back to put in the size: it leaves 0, or this or more. */
const UNKNOWN_SIZE = 0x7f00_0000;

/** The samples of a WAV, AIFF or FLAC file; undefined if it is none of these. */
export function audioSource(file: DiscImageFile): SectorSource | undefined {
  const base = id3Bytes(file);
  const head = file.text(base, 12);
  if (head.startsWith('fLaC')) return flacSource(file, base);
  const wave = /^(RIFF|RIFX|RF64).{4}WAVE/s.test(head);
  if (!wave && !/^FORM.{4}AIF[FC]/s.test(head)) return undefined;
  const bigEndian = !wave || head.startsWith('RIFX');
  const find = (id: string): RiffChunk => findChunk(file, base + 12, id, bigEndian);

  const format = find(wave ? 'fmt ' : 'COMM');
  const fields = Buffer.concat([file.peek(format.start, Math.min(format.size, 40))], 40);
  const samples = wave ? waveSamples(fields, bigEndian) : aiffSamples(fields, head.endsWith('C'));
  checkSamples(file, samples);

  const { start, size } = find(wave ? 'data' : 'SSND');
  const end = size === 0 || size >= UNKNOWN_SIZE ? file.size : start + size;
  if (end > file.size) {
    throw new MalformedError(`${file.path} is cut short: it has ${file.size} of ${end} bytes`, {
      hint: `Restore it, or keep what is there: ${conversion(TO_WAV, file.path, '-cd')}`,
    });
  }
  const skipped = wave ? 0 : 8 + Buffer.concat([file.peek(start, 4)], 4).readUInt32BE();
  return { file, start: Math.min(start + skipped, end), end, bigEndian: samples.bigEndian };
}

function flacSource(file: DiscImageFile, base: number): SectorSource {
  const header = readFlacHeader(file, base);
  checkSamples(file, { ...header, pcm: true, bigEndian: false });
  return wholeFile(new FlacSamples(file, header));
}

/** Some taggers put an ID3 tag in front of any file. */
function id3Bytes(file: DiscImageFile): number {
  if (file.text(0, 3) !== 'ID3') return 0;
  const hasFooter = (file.peek(5, 1)[0] ?? 0) & 0x10;
  return (hasFooter ? 20 : 10) + file.peek(6, 4).reduce((size, byte) => size * 128 + byte, 0);
}

function findChunk(file: DiscImageFile, first: number, id: string, bigEndian: boolean): RiffChunk {
  let position = first;
  for (let count = 0; count < MAX_CHUNKS && position + 8 <= file.size; count++) {
    const header = file.peek(position, 8);
    const size = bigEndian ? header.readUInt32BE(4) : header.readUInt32LE(4);
    if (header.toString('latin1', 0, 4) === id) return { start: position + 8, size };
    position += 8 + size;
    // A chunk of odd size should be padded, but some programs go straight on to the next name.
    if (size % 2 && !/^\w/.test(file.text(position, 1))) position++;
  }
  throw new MalformedError(`${file.path} is damaged: it has no "${id.trim()}" chunk`);
}

function waveSamples(fields: Buffer, bigEndian: boolean): Samples {
  const number = (offset: number, bytes: number): number =>
    bigEndian ? fields.readUIntBE(offset, bytes) : fields.readUIntLE(offset, bytes);
  const extensible = number(0, 2) === 0xfffe;
  const pcm = (extensible ? number(24, 4) : number(0, 2)) === 1;
  return { pcm, channels: number(2, 2), rate: number(4, 4), bits: number(14, 2), bigEndian };
}

function aiffSamples(fields: Buffer, hasCodec: boolean): Samples {
  const codec = hasCodec ? fields.toString('latin1', 18, 22) : 'NONE';
  return {
    pcm: ['NONE', 'twos', 'sowt'].includes(codec),
    channels: fields.readUInt16BE(0),
    // An 80-bit float.
    rate: Math.round(fields.readUInt32BE(10) * 2 ** (fields.readUInt16BE(8) - 16383 - 31)),
    bits: fields.readUInt16BE(6),
    bigEndian: codec !== 'sowt',
  };
}

function checkSamples({ path }: DiscImageFile, { pcm, channels, rate, bits }: Samples): void {
  if (pcm && channels === 2 && rate === 44100 && bits === 16) return;
  const layout = ['mono', 'stereo'][channels - 1] ?? `${channels} channels`;
  const found = pcm ? `${rate} Hz, ${bits}-bit, ${layout}` : 'compressed or floating-point audio';
  throw new MalformedError(`${path} is ${found}, but a CD is 44100 Hz, 16-bit, stereo PCM`, {
    hint: `Convert it, and use the new file: ${conversion(TO_WAV, path, '-cd')}`,
  });
}
