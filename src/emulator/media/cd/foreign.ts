import { extname } from 'node:path';
import { MalformedError } from '../../../protocol/errors.js';
import type { DiscImageFile } from './image-file.js';

/** A format that cannot be read in place. */
interface Foreign {
  readonly name: string;
  /** Matches the file's first bytes, as Latin-1. */
  readonly magic?: RegExp;
  readonly extensions: string;
  /** A command; IN is the file, and OUT the file without its extension. */
  readonly convert: string;
}

export const TO_WAV = 'ffmpeg -i IN -ar 44100 -ac 2 -c:a pcm_s16le OUT.wav';

function audio(name: string, extensions: string, magic?: RegExp): Foreign {
  return other(`compressed audio (${name})`, extensions, TO_WAV, magic);
}

function other(name: string, extensions: string, convert: string, magic?: RegExp): Foreign {
  return { name, extensions, convert, ...(magic && { magic }) };
}

const formats: readonly Foreign[] = [
  audio("APE, Monkey's Audio", 'ape', /^MAC /),
  audio('WavPack', 'wv', /^wvpk/),
  audio('TTA', 'tta', /^TTA1/),
  audio('TAK', 'tak', /^tBaK/),
  audio('Shorten', 'shn', /^ajkg/),
  audio('Ogg', 'ogg oga opus', /^OggS/),
  audio('AAC or ALAC', 'm4a aac', /^.{4}ftyp/s),
  audio('WMA', 'wma'),
  audio('MP3', 'mp3', /^ID3/),
  other('a compressed CHD image', 'chd', 'chdman extractcd -i IN -o OUT.cue', /^MComprHD/),
  other('a compressed ECM image', 'ecm', 'ecm-uncompress IN', /^ECM\0/),
  other('a compressed CSO image', 'cso', 'maxcso --decompress IN', /^CISO/),
  other('a compressed DAA image', 'daa', 'daa2iso IN OUT.iso', /^DAA\0/),
  other('an Apple DMG image', 'dmg', 'dmg2img IN OUT.iso'),
  other('a compressed zip archive', 'zip', 'unzip IN', /^PK\cC\cD/),
  other('a compressed 7z archive', '7z', '7z x IN', /^7z\xbc\xaf/),
  other('a compressed RAR archive', 'rar', 'unrar x IN', /^Rar!/),
  other('compressed with gzip', 'gz', 'gunzip -k IN', /^.\x8b[\b]/s),
  other('compressed with bzip2', 'bz2', 'bunzip2 -k IN', /^BZh\d1AY/),
  other('compressed with xz', 'xz', 'unxz -k IN', /^\xfd7zXZ/),
  other('compressed with zstd', 'zst', 'unzstd IN', /^\(\xb5\/\xfd/),
  other('a Nero NRG image', 'nrg', 'nrg2iso IN OUT.iso'),
  other('an Alcohol MDS file', 'mds', 'mdf2iso OUT.mdf OUT.iso', /^MEDIA DESCRIPTOR/),
  other('a CloneCD control file', 'ccd', 'ccd2iso OUT.img OUT.iso', /^\[CloneCD\]/),
  other('a cdrdao TOC file', 'toc', 'toc2cue IN OUT.cue', /^CD_(DA|ROM|ROM_XA)\s/),
];

export const extensionOf = (path: string): string => extname(path).slice(1).toLowerCase();

function byName(path: string): Foreign | undefined {
  return formats.find(({ extensions }) => extensions.split(' ').includes(extensionOf(path)));
}

export const hasForeignName = (path: string): boolean => byName(path) !== undefined;

/** Throws if the file is in a format that must be converted first. */
export function refuseForeign(file: DiscImageFile): void {
  const head = file.text(0, 32);
  const named = byName(file.path);
  // Any format may start with an ID3 tag, so in that case trust the file's name first.
  const sniffed = formats.find(({ magic }) => magic?.test(head));
  const format = head.startsWith('ID3') ? (named ?? sniffed) : (sniffed ?? named);
  if (!format) return;
  throw new MalformedError(`${file.path} is ${format.name}, which cannot be read in place`, {
    hint: `Convert it first: ${conversion(format.convert, file.path)}`,
  });
}

/** A command that is safe to paste into a shell. */
export function conversion(command: string, path: string, suffix = ''): string {
  const stem = path.slice(0, path.length - extname(path).length) + suffix;
  return command.replace(/\bIN\b|\bOUT(\.\w+)/g, (_, extension?: string) => {
    const word = extension ? stem + extension : path;
    return /^[\w./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
  });
}
