// One guest, logged in to emulated units, for all the case files in this folder.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { vi } from 'vitest';
import { type AttachOptions, attachUnit, type Device, open } from '../../../src/index.js';
import { classify } from '../../../src/protocol/standards/index.js';
import { parseRecording } from '../../../src/recording/parse.js';
import { hex } from '../../support/index.js';
import { serve } from '../../support/serve.js';
import { bootGuest, logIn } from '../harness/index.js';
import { tap } from './tap.js';

/** A command in hex, with spaces between its bytes. `data` is empty if none went out. */
export interface Sent {
  cdb: string;
  data: string;
}

const DISK = 0;
const wanted: Record<string, AttachOptions> = {};
let relay: Awaited<ReturnType<typeof tap>>;
let env: Record<string, string>;
const cleanUps: (() => unknown)[] = [];

export let guest: Awaited<ReturnType<typeof bootGuest>>;

/**
 * Call at the top of a case file. The unit is $SG_NAME and $BLK_NAME in the guest. The server keeps
 * it open, which bars command mode on the host, so `emu:name` there is a twin with its own state.
 */
export function useUnit(name: string, options: AttachOptions): void {
  wanted[name] = options;
}

export async function start(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'scsi-peer-bytes-'));
  cleanUps.push(() => rmSync(folder, { recursive: true, force: true }), vi.unstubAllEnvs);
  const names = Object.keys(wanted);
  for (const machine of ['served', 'twins']) {
    vi.stubEnv('SCSI_EMU_HOME', join(folder, machine));
    for (const name of names) await attachUnit(name, wanted[name]);
  }
  const server = await serve({ env: { SCSI_EMU_HOME: join(folder, 'served') } });
  cleanUps.push(server.stop);
  relay = await tap(server.port);
  cleanUps.push(relay.close);
  guest = await bootGuest({ portal: relay.port });
  cleanUps.push(guest.stop);
  const urls = names.map((name) => [name.toUpperCase(), server.urls[name]]);
  env = await logIn(guest, Object.fromEntries(urls));
}

export async function stop(): Promise<void> {
  for (const cleanUp of cleanUps.reverse()) await cleanUp();
}

/** Runs a script in the guest, of which every command must succeed, and gives its output. */
export const inGuest = (script: string): Promise<string> => guest.check(script, { env });

const changesIn = (commands: readonly { cdb: Uint8Array; data: Uint8Array }[]): Sent[] =>
  commands
    .filter(({ cdb, data }) => classify(cdb, DISK, data)?.effect !== 'query')
    .map(({ cdb, data }) => ({ cdb: hex(cdb), data: hex(data) }));

/** Runs a script in the guest, and gives the commands other than queries that reached any unit. */
export async function changesBy(script: string): Promise<Sent[]> {
  relay.commands.length = 0;
  await inGuest(script);
  return changesIn(relay.commands);
}

/** The same for a library call on the host's twin, which is far quicker than Node in the guest. */
export async function changesByUs(
  name: string,
  job: (device: Device) => Promise<unknown>,
): Promise<Sent[]> {
  const record = join(mkdtempSync(join(process.env.SCSI_EMU_HOME, 'run-')), 'recording');
  const device = await open(`emu:${name}`, { record });
  await job(device).finally(() => device.close());
  return changesIn(parseRecording(readFileSync(record, 'utf8'), record).exchanges);
}
