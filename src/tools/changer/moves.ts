// Moves cartridges. The changer, not its last report, is the judge of what is full or empty.
import type { Device } from '../../driver/device.js';
import { exchangeMedium, moveMedium } from '../../protocol/commands/changer.js';
import { hasSense, ScsiError, UsageError } from '../../protocol/errors.js';
import { SenseKey } from '../../protocol/sense.js';
import { inCommandMode } from '../shared/command-mode.js';
import { findPlace, freeSlot, type Place, placeName } from './places.js';
import { explainRefusal } from './refusals.js';
import {
  type ChangerElement,
  type ChangerStatus,
  changerStatus,
  requireChanger,
} from './status.js';

/** Where one cartridge went. */
export interface CartridgeMove {
  volumeTag?: string;
  from: Pick<ChangerElement, 'kind' | 'number' | 'address'>;
  to: CartridgeMove['from'];
}

export interface MoveOptions {
  /** Turns a two-sided cartridge over on its way. */
  invert?: boolean;
}

export interface UnloadOptions extends MoveOptions {
  /** Left out, the slot that the cartridge came from; if that is unknown, the first free one. */
  slot?: number;
  /** 0 unless given. */
  drive?: number;
}

type MoveStep = readonly [from: ChangerElement, to: ChangerElement];

interface Robot {
  readonly device: Device;
  readonly status: ChangerStatus;
  /** The picker's address. 0 asks for the default one. */
  readonly transport: number;
  find(place: Place): ChangerElement;
}

export function moveCartridge(
  device: Device,
  from: Place,
  to: Place,
  options: MoveOptions = {},
): Promise<CartridgeMove> {
  return withRobot(device, (robot) => move(robot, [robot.find(from), robot.find(to)], options));
}

export function unloadCartridge(
  device: Device,
  { slot, drive = 0, ...options }: UnloadOptions = {},
): Promise<CartridgeMove> {
  return withRobot(device, (robot) => {
    const from = robot.find({ drive });
    return move(robot, [from, robot.find(slot ?? homeSlot(robot, from))], options);
  });
}

export type SlotStep = 'first' | 'last' | 'next' | 'previous';

/**
 * Unloads the drive and loads another storage slot, as mtx does. `next` and `previous` pass over empty
 * slots, and reject with ENOENT when none is left. Makes no move if the slot is already loaded.
 */
export function stepCartridge(
  device: Device,
  step: SlotStep,
  { drive: number = 0 }: { drive?: number } = {},
): Promise<CartridgeMove[]> {
  return withRobot(device, async (robot) => {
    const drive = robot.find({ drive: number });
    const home = drive.full ? robot.find(homeSlot(robot, drive)) : undefined;
    const target = slotAfter(robot.status, step, home?.number);
    if (home && home === target && drive.sourceSlot !== undefined) return [];
    const moves: CartridgeMove[] = [];
    // mtx unloads even when nothing follows, which is how a loop over `next` leaves the drive empty.
    if (home && !(step === 'previous' && home.number === 1))
      moves.push(await move(robot, [drive, home]));
    try {
      if (!target) {
        throw new ScsiError('ENOENT', `${device.name} has no ${step} cartridge`, {
          hint: `\`scsi changer status ${device.name}\` lists the slots.`,
        });
      }
      return [...moves, await move(robot, [target, drive])];
    } catch (error) {
      if (home && moves.length > 0 && error instanceof ScsiError)
        error.hint =
          `Drive ${number} was unloaded to ${placeName(home)}. ${error.hint ?? ''}`.trim();
      throw error;
    }
  });
}

function slotAfter(
  { slots }: ChangerStatus,
  step: SlotStep,
  current: number | undefined,
): ChangerElement | undefined {
  const storage = slots.filter(({ kind }) => kind === 'storage');
  switch (step) {
    case 'first':
      return storage[0];
    case 'last':
      return storage.at(-1);
    case 'next':
      return storage.find(({ full, number }) => full && number > (current ?? 0));
    case 'previous':
      return storage.findLast(({ full, number }) => full && number < (current ?? Infinity));
    default:
      throw new UsageError(`the step must be first, last, next or previous, not "${step}"`);
  }
}

function homeSlot({ status }: Robot, drive: ChangerElement): number {
  return drive.sourceSlot ?? freeSlot(status)?.number ?? 1;
}

/** The cartridge in `first` goes to `second`, and the one there to `third`. */
export function exchangeCartridges(
  device: Device,
  first: Place,
  second: Place,
  third: Place = first,
): Promise<CartridgeMove[]> {
  return withRobot(device, async (robot) => {
    const [a, b, c] = [robot.find(first), robot.find(second), robot.find(third)];
    requireApart([a, b]);
    requireApart([b, c]);
    try {
      await device.send(
        exchangeMedium({
          transport: robot.transport,
          source: a.address,
          firstDestination: b.address,
          secondDestination: c.address,
        }),
      );
    } catch (error) {
      const refusal = explainRefusal(error, device.name, { sources: [a, b], destination: c });
      if (refusal || !hasSense(error, SenseKey.illegalRequest)) throw refusal ?? error;
      // Most libraries have one gripper, and no EXCHANGE MEDIUM.
      await moveAll(robot, exchangeSteps(robot, a, b, c));
    }
    return [moved([a, b]), moved([b, c])];
  });
}

async function withRobot<Result>(
  device: Device,
  job: (robot: Robot) => Promise<Result>,
): Promise<Result> {
  requireChanger(device);
  return inCommandMode(device, async () => {
    const status = await changerStatus(device);
    const transport = status.pickers[0]?.address ?? 0;
    return job({
      device,
      status,
      transport,
      find: (place) => findPlace(device.name, status, place),
    });
  });
}

async function move(
  robot: Robot,
  step: MoveStep,
  { invert = false }: MoveOptions = {},
): Promise<CartridgeMove> {
  requireApart(step);
  const { device, transport } = robot;
  const [from, to] = step;
  try {
    await device.send(
      moveMedium({ transport, source: from.address, destination: to.address, invert }),
    );
  } catch (error) {
    if (invert && error instanceof ScsiError && hasSense(error, SenseKey.illegalRequest, 0x24)) {
      error.hint = 'This library may be unable to turn a cartridge over. Leave out --invert.';
    }
    throw explainRefusal(error, device.name, { sources: [from], destination: to }) ?? error;
  }
  return moved(step);
}

function exchangeSteps(
  { device, status }: Robot,
  a: ChangerElement,
  b: ChangerElement,
  c: ChangerElement,
): MoveStep[] {
  if (a !== c) {
    return [
      [b, c],
      [a, b],
    ];
  }
  // Start with the one likelier to be refused, so that there is nothing to undo.
  const [one, other] = !b.full || (a.full && b.kind === 'drive') ? [b, a] : [a, b];
  const spare = one.full ? freeSlot(status) : other;
  if (!spare) {
    throw new ScsiError(
      'ENOSPC',
      `${device.name} cannot exchange in one step, and has no free storage slot to do it through`,
      { hint: 'Free one by moving its cartridge to a mail slot or a drive.' },
    );
  }
  return [
    [one, spare],
    [other, one],
    [spare, other],
  ];
}

/** After a refusal it undoes what was done. After a fault it moves nothing more. */
async function moveAll(robot: Robot, steps: readonly MoveStep[]): Promise<void> {
  const made: MoveStep[] = [];
  try {
    for (const step of steps) {
      await move(robot, step);
      made.push(step);
    }
  } catch (error) {
    if (hasSense(error, SenseKey.illegalRequest)) {
      for (const [from, to] of [...made].reverse()) {
        if (!(await move(robot, [to, from]).catch(() => undefined))) break;
        made.pop();
      }
    }
    if (made.length > 0 && error instanceof ScsiError) {
      const list = made.map((step) => step.map(placeName).join(' to ')).join(', then ');
      error.hint = `The exchange stopped after moving ${list}. ${error.hint ?? ''}`.trim();
    }
    throw error;
  }
}

function requireApart([from, to]: MoveStep): void {
  if (from === to)
    throw new UsageError(`${placeName(from)} is both the source and the destination`);
}

function moved([from, to]: MoveStep): CartridgeMove {
  const where = ({ kind, number, address }: ChangerElement): CartridgeMove['to'] => ({
    kind,
    number,
    address,
  });
  return { ...(from.volumeTag && { volumeTag: from.volumeTag }), from: where(from), to: where(to) };
}
