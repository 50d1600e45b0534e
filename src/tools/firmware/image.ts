// What can be told of a firmware file without knowing its maker's format.
import { MalformedError } from '../../protocol/errors.js';

/** WRITE BUFFER's offset and length have 24 bits each. */
export const MAX_FIRMWARE_BYTES = 0xffffff;

/** The wrappers that makers ship firmware in: a name, an offset, and the bytes there in hex. */
const wrappers: readonly (readonly [string, number, string])[] = [
  ['a zip archive', 0, '504b0304'],
  ['a gzip archive', 0, '1f8b08'],
  ['a bzip2 archive', 4, '314159265359'],
  ['an xz archive', 0, 'fd377a585a00'],
  ['a zstd archive', 0, '28b52ffd'],
  ['a 7-Zip archive', 0, '377abcaf271c'],
  ['a RAR archive', 0, '526172211a07'],
  ['a cabinet archive', 0, '4d53434600000000'],
  ['a tar archive', 257, '7573746172'],
  ['an RPM package', 0, 'edabeedb'],
  ['a Debian package', 0, '213c617263683e0a'],
  ['a CD image', 0x8001, '4344303031'],
  ['a script', 0, '23212f'],
];

/** Refuses what cannot be firmware. Whether it suits the drive, only the drive can tell. */
export function checkImage(image: Uint8Array, name = 'the firmware image'): void {
  if (image.length === 0)
    throw new MalformedError(`${name} is empty`, { hint: 'Nothing was changed. Fetch it again.' });
  const bytes = Buffer.from(image.buffer, image.byteOffset, image.length);
  const [wrapper] =
    wrappers.find(([, at, mark]) => bytes.toString('hex', at, at + mark.length / 2) === mark) ?? [];
  const kind = wrapper ?? (isWindowsProgram(bytes) ? 'a Windows program' : undefined);
  if (kind) {
    throw new MalformedError(`${name} is ${kind}, not firmware`, {
      hint: 'Nothing was changed. Unpack it, and name the firmware file inside.',
    });
  }
  if (image.length > MAX_FIRMWARE_BYTES) {
    throw new MalformedError(`${name} is over the limit of ${MAX_FIRMWARE_BYTES} bytes`, {
      hint: 'Nothing was changed. WRITE BUFFER can address no more.',
    });
  }
}

function isWindowsProgram(bytes: Buffer): boolean {
  if (bytes.length < 0x40 || bytes.toString('latin1', 0, 2) !== 'MZ') return false;
  const header = bytes.readUInt32LE(0x3c);
  return bytes.toString('latin1', header, header + 4) === 'PE\0\0';
}
