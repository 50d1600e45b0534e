import { isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';

/** Defined only in the command's bundle. */
declare const PACKAGE_VERSION: string | undefined;

// Few sheets need these, so they load on demand. The bundler follows only a plain require(),
// which an ES module does not have.
const bundled = typeof PACKAGE_VERSION === 'string';
const load = (name: string): unknown => createRequire(import.meta.url)(name);
const iconv = (): typeof import('iconv-lite') =>
  bundled ? require('iconv-lite') : (load('iconv-lite') as never);
const chardet = (): typeof import('chardet') =>
  bundled ? require('chardet') : (load('chardet') as never);

const CODE_PAGES = `windows-1252 windows-1251 windows-1250 shift_jis gb18030 big5 cp949 euc-jp
  cp437 cp850 cp852 cp866 koi8-r koi8-u macintosh maccyrillic windows-1253 windows-1254
  windows-1255 windows-1256 windows-1257 windows-1258 windows-874 iso-8859-2 iso-8859-5
  iso-8859-7 iso-8859-15`.split(/\s+/);

/** The possible decodings of a sheet, likeliest first. For Unicode there is only one. */
export function readings(bytes: Buffer): string[] {
  const wide = wideEncoding(bytes);
  if (wide) return [iconv().decode(bytes, wide)];
  const end = bytes.indexOf(0x1a);
  const start = bytes.toString('hex', 0, 3) === 'efbbbf' ? 3 : 0;
  const body = bytes.subarray(start, end < 0 ? undefined : end);
  if (isUtf8(body)) return [body.toString()];

  const { decode, encodingExists } = iconv();
  const names = new Set([...guesses(body), ...CODE_PAGES].filter((name) => encodingExists(name)));
  // UTF-8 is for a sheet with a stray byte in a comment.
  const texts = [...new Set([...names, 'utf8'].map((name) => decode(body, name)))];
  const damaged = (text: string): number => Number(/[\ufffd\x80-\x9f]/.test(text));
  return texts.sort((a, b) => damaged(a) - damaged(b));
}

/** By the byte-order mark or, since a sheet starts in ASCII, by where the zeros are. */
function wideEncoding(bytes: Buffer): string | undefined {
  const head = bytes.toString('latin1', 0, 8);
  if (/^(\xff\xfe|[^\0]\0)\0\0[^\0]/.test(head)) return 'utf-32le';
  if (/^\0\0(\xfe\xff|\0[^\0])/.test(head)) return 'utf-32be';
  if (/^(\xff\xfe|[^\0]\0[^\0]\0)/.test(head)) return 'utf-16le';
  if (/^(\xfe\xff|\0[^\0]\0[^\0])/.test(head)) return 'utf-16be';
  return undefined;
}

function guesses(bytes: Buffer): string[] {
  // Sample only non-ASCII values: the CUE keywords would make every sheet look English.
  const values = bytes.toString('latin1', 0, 65536).match(/[^"\r\n]+/g) ?? [];
  const sample = values.filter((value) => /[\x80-\xff]/.test(value)).join(' ');
  // A few accents among Latin letters are too little to go by, and most often Western.
  const western = !/[\x80-\xff]{3}|([\x80-\x9f].){2}/.test(sample);
  if (western && sample.length < 200) return [];
  return chardet()
    .analyse(Buffer.from(sample, 'latin1'))
    .map(({ name }) => name.toLowerCase().replace(/^iso-8859-1$/, 'windows-1252'))
    .filter((name) => !/^(utf|ascii|iso-2022)/.test(name));
}
