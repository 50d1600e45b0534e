// Proves that a grant covers what its tool really sends, with no root and no C.
import { expect } from 'vitest';
import type { Device } from '../../src/driver/device.js';
import { attach } from '../../src/driver/driver.js';
import type { Hold, Transport } from '../../src/driver/transport.js';
import { openEmulated } from '../../src/emulator/index.js';
import { matchesDevice, matchesRequest } from '../../src/gate/match.js';
import { formatPolicy, parsePolicy } from '../../src/gate/policy-file.js';
import type { Rule } from '../../src/gate/rule.js';
import { open } from '../../src/open.js';
import { ScsiError } from '../../src/protocol/errors.js';
import { findTool } from '../../src/tools/tool-file/grant.js';
import { hex } from './index.js';

type Job = (device: Device) => Promise<unknown>;

/** The effects that earn each hold, and that may be sent under it. */
const needsHold = { write: ['destructive'], exclusive: ['control', 'destructive'] };

/**
 * Runs `job` on an emulated unit as the holder of one grant (a name, or a tool file's path). The
 * test fails if the gate would deny anything, even what the job shrugs off, or if the job fails.
 */
export async function expectGranted(tool: string, unit: string, job: Job): Promise<void> {
  const { denied, failure } = await underGrant(tool, unit, job);
  expect(denied, `what the grant of ${tool} lacks on ${unit}`).toEqual([]);
  if (failure) throw failure;
}

/** The same, but gives what was denied: CDBs in hex, and holds such as `exclusive hold`. */
export async function underGrant(tool: string, unit: string, job: Job) {
  const denied: string[] = [];
  const rules = await rulesOn(tool, unit);
  try {
    await using device = await attach(unit, gated(await openEmulated(unit), rules, denied));
    await job(device);
    return { denied };
  } catch (failure) {
    return { denied, failure };
  }
}

/** By way of the policy's text, so that a rule which the gate could not read fails here. */
async function rulesOn(tool: string, unit: string): Promise<Rule[]> {
  const { name, permissions } = await findTool(tool);
  const policy = formatPolicy(
    permissions.map((each) => ({ ...each, tool: name, who: { uid: 1 } })),
  );
  await using device = await open(unit);
  const { deviceType: type, removable, vendor, product } = device.inquiry;
  return parsePolicy(policy).filter((rule) =>
    matchesDevice(rule.device, { type, removable, vendor, product }),
  );
}

/** Lets through what the gate would under these rules, and notes the rest in `denied`. */
export function gated(inner: Transport, rules: Rule[], denied: string[]): Transport {
  let held: Hold = 'shared';
  const deny = (what: string): never => {
    denied.push(what);
    throw new ScsiError('EPERM', `no grant for ${what}`);
  };
  const isHeld = ({ effect }: Rule): boolean =>
    !needsHold.exclusive.includes(effect) ||
    (held !== 'shared' && needsHold[held].includes(effect));
  return {
    privileged: true,
    maxTransfer: inner.maxTransfer,
    queueDepth: 1,
    execute: async (request) =>
      rules.some((rule) => isHeld(rule) && matchesRequest(rule, request))
        ? inner.execute(request)
        : deny(hex(request.cdb)),
    async hold(hold) {
      if (hold !== 'shared' && !rules.some(({ effect }) => needsHold[hold].includes(effect)))
        deny(`${hold} hold`);
      await inner.hold(hold);
      held = hold;
    },
    close: () => inner.close(),
  };
}
