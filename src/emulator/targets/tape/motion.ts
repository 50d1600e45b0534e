import { preventAllow } from '../../../protocol/commands/primary.js';
import {
  loadUnload,
  locate10,
  locate16,
  readPosition,
  readPositionLong,
  rewind,
  space,
} from '../../../protocol/commands/tape.js';
import type { SenseInput } from '../../../protocol/sense-encoder.js';
import { type Handler, handle } from '../handler.js';
import { bigEndian, zeros } from '../layout.js';
import { invalidField, senses } from '../senses.js';
import { eject, load } from '../tray.js';
import { CheckCondition } from '../unit.js';
import { type Deck, type Loaded, stoppedBy } from './deck.js';
import { tapeSenses } from './senses.js';
import { BEGINNING } from './state.js';

const SpaceOver = { blocks: 0, filemarks: 1, toEnd: 3 } as const;
const Destination = { block: 0, file: 1, end: 3 } as const;
const AT_BEGINNING = 0x80;
const IN_EARLY_WARNING = 0x40;

export function motionCommands(deck: Deck): Handler[] {
  const toBeginning = (): void =>
    deck.use(({ head }) => {
      head.place = BEGINNING;
    });
  return [
    handle(rewind, toBeginning),
    handle(space, ({ code, count }) => {
      const signed = count < 2 ** 23 ? count : count - 2 ** 24;
      if (code === SpaceOver.blocks) deck.use((loaded) => spaceBlocks(loaded, signed));
      else if (code === SpaceOver.filemarks) deck.use((loaded) => spaceFiles(loaded, signed));
      else if (code === SpaceOver.toEnd) deck.use(toEndOfData);
      else throw invalidField(space.declaration.fields.code);
    }),
    handle(locate10, ({ changePartition, partition, block }) => {
      if (changePartition && partition > 0)
        throw invalidField(locate10.declaration.fields.partition);
      deck.use((loaded) => locate(loaded, 'block', block));
    }),
    handle(locate16, ({ changePartition, partition, destinationType: type, block }) => {
      const { fields } = locate16.declaration;
      if (changePartition && partition > 0) throw invalidField(fields.partition);
      if (type === Destination.block) deck.use((loaded) => locate(loaded, 'block', Number(block)));
      else if (type === Destination.file)
        deck.use((loaded) => locate(loaded, 'file', Number(block)));
      else if (type === Destination.end) deck.use(toEndOfData);
      else throw invalidField(fields.destinationType);
    }),
    handle(readPosition, () =>
      deck.use((loaded) => {
        const block = bigEndian(loaded.head.place.block, 4);
        return [...positionFlags(loaded), ...block, ...block, ...zeros(8)];
      }),
    ),
    handle(readPositionLong, () =>
      deck.use((loaded) => {
        const { block, file } = loaded.head.place;
        const counts = [...bigEndian(block, 8), ...bigEndian(file, 8)];
        return [...positionFlags(loaded), ...zeros(4), ...counts, ...zeros(8)];
      }),
    ),
    handle(loadUnload, (fields) => {
      const layout = loadUnload.declaration.fields;
      if (fields.hold) throw invalidField(layout.hold);
      if (fields.load && fields.endOfTape) throw invalidField(layout.endOfTape);
      if (!deck.inserted) throw new CheckCondition(senses.noMedium);
      if (!fields.load && deck.store.current.locked) {
        throw new CheckCondition(senses.removalPrevented);
      }
      if (deck.tape) toBeginning();
      (fields.load ? load : eject)(deck.store);
    }),
    handle(preventAllow, ({ persistent, prevent }) => {
      if (persistent) throw invalidField(preventAllow.declaration.fields.persistent);
      deck.store.update((state) => Object.assign(state, { locked: prevent }));
    }),
  ];
}

function positionFlags({ head }: Loaded): number[] {
  const beginning = head.place.block === 0 ? AT_BEGINNING : 0;
  return [beginning | (head.inEarlyWarning ? IN_EARLY_WARNING : 0), ...zeros(3)];
}

const shortBy = (information: number, sense: SenseInput): CheckCondition =>
  new CheckCondition({ ...sense, information });

function locate(loaded: Loaded, unit: 'block' | 'file', count: number): void {
  const obstacle = loaded.head.seek(unit, count);
  if (obstacle) throw new CheckCondition(stoppedBy(loaded, obstacle));
}

function toEndOfData(loaded: Loaded): void {
  const obstacle = loaded.head.seek('block', Number.POSITIVE_INFINITY);
  if (obstacle === 'damage') throw new CheckCondition(stoppedBy(loaded, obstacle));
}

/** If it meets a filemark, it stops just after crossing it. */
function spaceBlocks(loaded: Loaded, count: number): void {
  const { head } = loaded;
  for (let left = count; left > 0; left--) {
    const { kind } = head.step();
    if (kind !== 'record') throw shortBy(left, stoppedBy(loaded, kind));
  }
  if (count >= 0) return;
  const { block, file } = head.place;
  locate(loaded, 'file', file);
  const first = head.place.block;
  const left = first - (block + count);
  locate(loaded, 'block', left > 0 ? Math.max(first - 1, 0) : block + count);
  if (left > 0) throw shortBy(left, file > 0 ? tapeSenses.filemark : tapeSenses.beginning);
}

/** It ends on the far side of the last filemark. */
function spaceFiles(loaded: Loaded, count: number): void {
  const { head } = loaded;
  const file = head.place.file + count;
  if (count > 0) {
    const obstacle = head.seek('file', file);
    if (obstacle) throw shortBy(file - head.place.file, stoppedBy(loaded, obstacle));
  } else if (file < 0) {
    head.place = BEGINNING;
    throw shortBy(-file, tapeSenses.beginning);
  } else if (count < 0) {
    locate(loaded, 'file', file + 1);
    locate(loaded, 'block', head.place.block - 1);
  }
}
