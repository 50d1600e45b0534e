// CD-TEXT: one block, in English and ISO 8859-1.
import type { Disc } from '../../media/disc.js';
import { ascii, zeros } from '../layout.js';
import { trackSpan } from './drive.js';
import { withCrc } from './subcode.js';

const TEXT_BYTES = 12;
/** A block has 256 packs, of which three give its sizes. */
const MAX_TEXT_PACKS = 253;
const LONGEST_TEXT = 160;
const ENGLISH = 0x09;
const PackType = { title: 0x80, performer: 0x81, sizes: 0x8f } as const;

interface Pack {
  type: number;
  track: number;
  /** How much of its first text earlier packs hold. */
  position: number;
  data: number[];
}

/** The packs of 18 bytes; none if the disc has no titles. Texts are cut until they fit. */
export function cdText(disc: Disc): number[] {
  let limit = LONGEST_TEXT;
  let packs = textPacks(disc, limit);
  while (packs.length > MAX_TEXT_PACKS) packs = textPacks(disc, --limit);
  if (packs.length === 0) return [];
  return [...packs, ...sizePacks(disc, packs)].flatMap(({ type, track, position, data }, index) =>
    withCrc([type, track, index, Math.min(position, 15), ...data]),
  );
}

function textPacks(disc: Disc, limit: number): Pack[] {
  const owners = [{ number: 0, title: disc.title, performer: disc.performer }, ...disc.tracks];
  return (['title', 'performer'] as const).flatMap((key) => {
    if (!owners.some((owner) => owner[key])) return [];
    const letters = owners.flatMap(({ number: track, [key]: text = '' }) =>
      [...latin1(text).slice(0, limit), 0].map((byte, position) => ({ byte, track, position })),
    );
    const bytes = [...letters.map(({ byte }) => byte), ...zeros(TEXT_BYTES)];
    return letters.flatMap(({ track, position }, at) =>
      at % TEXT_BYTES
        ? []
        : { type: PackType[key], track, position, data: bytes.slice(at, at + TEXT_BYTES) },
    );
  });
}

function sizePacks(disc: Disc, packs: readonly Pack[]): Pack[] {
  const counts = zeros(15).map((_, at) => packs.filter(({ type }) => type === 0x80 + at).length);
  const sizes = [
    ...[0, ...trackSpan(disc), 0, ...counts, 3],
    ...[packs.length + 2, ...zeros(7), ENGLISH, ...zeros(7)],
  ];
  return [0, 1, 2].map((part) => ({
    type: PackType.sizes,
    track: part,
    position: 0,
    data: sizes.slice(part * TEXT_BYTES, (part + 1) * TEXT_BYTES),
  }));
}

function latin1(text: string): number[] {
  return ascii(text.normalize().replace(/[^ -~\u00a0-\u00ff]/gu, '?'));
}
