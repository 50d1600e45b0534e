import { setTimeout as sleep } from 'node:timers/promises';
import type { Device } from '../../driver/device.js';
import {
  reportTargetPortGroups,
  setTargetPortGroups,
} from '../../protocol/commands/port-groups.js';
import { inquiryVpd } from '../../protocol/commands/primary.js';
import type { Command } from '../../protocol/define.js';
import { hasSense, MalformedError, ScsiError, UsageError } from '../../protocol/errors.js';
import { decodeVpdPage } from '../../protocol/pages/vpd/index.js';
import { accessStates, type PortGroupReport } from '../../protocol/replies/port-groups.js';
import { SenseKey } from '../../protocol/sense.js';
import { ifSupported } from '../shared/tolerate.js';

export const MAX_REPORT_BYTES = 0xffff;
export const IDENTIFICATION = { page: 0x83, allocationLength: 4096 };
const TRANSITION_MS = 60_000;
const POLL_MS = 250;

export const settableStates = [
  'active-optimized',
  'active-non-optimized',
  'standby',
  'unavailable',
] as const;

export interface PathChange {
  portGroup: number;
  state: (typeof settableStates)[number];
}

export interface Paths {
  /** The target changes states by itself. */
  implicit: boolean;
  /** A host may change them. */
  explicit: boolean;
  /** Empty for a unit without asymmetric access. */
  portGroups: {
    portGroup: number;
    state: string;
    preferred: boolean;
    /** This device is reached through the group. Absent if the unit does not say. */
    thisPath?: boolean | undefined;
    relativePorts: number[];
    supportedStates: string[];
  }[];
}

/** The groups of target ports that lead to a unit, and how each serves it (ALUA). */
export async function readPaths(device: Device): Promise<Paths> {
  const support = device.inquiry.targetPortGroups ?? 0;
  const control = { implicit: (support & 1) !== 0, explicit: (support & 2) !== 0 };
  if (support === 0) return { ...control, portGroups: [] };
  const { portGroups } = await wholeReport(device);
  const own = await ownGroup(device);
  const states = Object.entries(accessStates);
  return {
    ...control,
    portGroups: portGroups.map(({ portGroup, accessState, supportedStateBits, ...group }) => ({
      portGroup,
      state: states.find(([, code]) => code === accessState)?.[0] ?? `state-${accessState}`,
      preferred: group.preferred,
      thisPath: own === undefined ? undefined : own === portGroup,
      relativePorts: group.relativePorts,
      // States 14 and 15 have bits 6 and 7.
      supportedStates: states.flatMap(([name, code]) =>
        supportedStateBits & (1 << (code & 7)) ? [name] : [],
      ),
    })),
  };
}

/** Sets the states in one command, and reads them back. It takes no lock, so the disk may be in use. */
export async function setPaths(device: Device, changes: readonly PathChange[]): Promise<Paths> {
  checkChanges(device, await readPaths(device), changes);
  await device.send(changeCommand(changes), { unlocked: true });
  const paths = await settled(device);
  for (const { portGroup, state } of changes) {
    const now = paths.portGroups.find((each) => each.portGroup === portGroup)?.state ?? 'gone';
    if (now === state) continue;
    throw new ScsiError(
      'EIO',
      `${device.name} accepted the command, but group ${portGroup} is ${now}, not ${state}`,
      { hint: `\`scsi paths ${device.name}\` shows every group.` },
    );
  }
  return paths;
}

export function changeCommand(changes: readonly PathChange[]): Command {
  const list = changes.flatMap(({ portGroup, state }) => [
    ...[accessStates[state], 0],
    ...[portGroup >> 8, portGroup & 0xff],
  ]);
  const data = Uint8Array.of(0, 0, 0, 0, ...list);
  return setTargetPortGroups({ parameterListLength: data.length }, data);
}

export function checkChanges({ name }: Device, paths: Paths, changes: readonly PathChange[]): void {
  if (!paths.explicit) {
    throw new ScsiError('EOPNOTSUPP', `${name} does not let a host set its target port groups`, {
      hint: paths.implicit ? "Use the array's own tools." : 'It has no asymmetric access (ALUA).',
    });
  }
  if (changes.length === 0) throw new UsageError('name a group and its new state');
  const groups = paths.portGroups.map(({ portGroup }) => portGroup);
  for (const [at, { portGroup, state }] of changes.entries()) {
    if (!settableStates.includes(state))
      throw new UsageError(`the state must be one of ${settableStates.join(', ')}, not ${state}`);
    if (!groups.includes(portGroup))
      throw new UsageError(`${name} has no group ${portGroup}, only ${groups.join(', ')}`);
    if (changes.findIndex((each) => each.portGroup === portGroup) !== at)
      throw new UsageError(`group ${portGroup} was given more than once`);
  }
}

async function wholeReport(device: Device): Promise<PortGroupReport> {
  const allocationLength = Math.min(MAX_REPORT_BYTES, device.maxTransfer);
  const report = await device.send(reportTargetPortGroups({ allocationLength }));
  const arrived = report.portGroups.reduce(
    (sum, each) => sum + 8 + 4 * each.relativePorts.length,
    0,
  );
  if (arrived === report.length) return report;
  throw new MalformedError(`${device.name} gave only part of its target port groups`, {
    hint: 'Add --trace to see what it sent.',
  });
}

async function ownGroup(device: Device): Promise<number | undefined> {
  const page = await ifSupported(device.send(inquiryVpd(IDENTIFICATION)));
  const designators = page && decodeVpdPage(page).fields?.designators;
  return (designators as { portGroup?: number }[] | undefined)?.find(
    ({ portGroup }) => portGroup !== undefined,
  )?.portGroup;
}

/** A target may answer before the change is over. */
async function settled(device: Device): Promise<Paths> {
  for (const deadline = Date.now() + TRANSITION_MS; Date.now() < deadline; await sleep(POLL_MS)) {
    try {
      const paths = await readPaths(device);
      if (paths.portGroups.every(({ state }) => state !== 'transitioning')) return paths;
    } catch (error) {
      if (!hasSense(error, SenseKey.notReady, 0x04, 0x0a)) throw error;
    }
  }
  return readPaths(device);
}
