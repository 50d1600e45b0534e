// Verbs that take several devices.
import { resolveName } from '../open.js';
import { UsageError } from '../protocol/errors.js';
import { device, integerOption, namedDevice, secondsOption } from './options.js';
import type { Report } from './output.js';
import { withProgress } from './progress.js';
import { deviceName, type Session } from './session.js';
import type { SeveralArgs, SeveralTraits, UnitJob } from './several-types.js';

export const devices = { ...device, array: true } as const;
export const namedDevices = { ...namedDevice, array: true } as const;

/** For destructive verbs, which have no `--all`. */
export const eachOptions = {
  each: { type: 'boolean', describe: 'Report as for several devices, even for one' },
  timeout: secondsOption(
    'timeout',
    'With several, give up a unit silent this long; else 30 s',
    3600,
  ),
} as const;

export const severalOptions = {
  all: { type: 'boolean', describe: 'Every unit that this applies to' },
  emu: { type: 'boolean', describe: 'With --all, those of the emulated bus' },
  ...eachOptions,
  parallel: integerOption('parallel', 'How many units to work on at once; else 64', 1, 1024),
} as const;

/** Whether the result is the list `devices`. */
export function isSeveral(args: SeveralArgs): boolean {
  checkSeveral(args);
  return asksForList(args);
}

/** Refuses flags that contradict the devices named. */
export function checkSeveral(args: SeveralArgs): void {
  const { device = [], all, emu, timeout } = args;
  if (all && device.length > 0) throw new UsageError('give --all or devices, not both');
  if (emu && !all) throw new UsageError('--emu goes with --all');
  if (timeout !== undefined && !asksForList(args))
    throw new UsageError('--timeout goes with several devices, --all or --each');
}

/** For a flag that works on one unit only. */
export function requireOneDevice(args: SeveralArgs, flag: string): void {
  if (!isSeveral(args)) return;
  throw new UsageError(`${flag} takes one device, and neither --all nor --each`, {
    hint: 'Run it once for each device.',
  });
}

function asksForList({ device = [], all, each }: SeveralArgs): boolean {
  return Boolean(all || each || device.length > 1);
}

/** Runs `job` on each unit that the arguments choose. One device alone gives the job's own report. */
export async function onUnits<R extends Report>(
  args: SeveralArgs,
  session: Session,
  job: UnitJob<R>,
  traits: SeveralTraits<R> = {},
): Promise<Report> {
  if (args.hex) requireOneDevice(args, '--hex');
  if (isSeveral(args))
    return (await import('./several-run.js')).runOnEach(args, session, job, traits);
  const name = deviceName(args.device?.[0]);
  const unopened = traits.withoutOpening?.(await resolveName(name));
  return unopened ?? job(await session.open(name, traits.readyTimeoutMs), withProgress);
}

/** For verbs that take another word among their devices. */
export function looksLikeDevice(word: string): boolean {
  return /[/:]|^(sd[a-z]+\d*|(sg|sr|scd|sch|n?st)\d+)$/.test(word);
}
