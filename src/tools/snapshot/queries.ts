// The query verbs' own library calls, so that a snapshot holds the very CDBs that they send.

import type { Device } from '../../driver/device.js';
import { requestSense, testUnitReady } from '../../protocol/commands/primary.js';
import { isOfType } from '../../protocol/device-type.js';
import { logPages } from '../../protocol/pages/logs/index.js';
import { modeLayouts } from '../../protocol/pages/modes/catalog.js';
import type { PageCode } from '../../protocol/pages/page.js';
import { ALL_SUBPAGES } from '../../protocol/pages/page.js';
import { vpdPages } from '../../protocol/pages/vpd/index.js';
import { driveNames } from '../ata/names.js';
import { playStatus } from '../audio/player.js';
import { tableOfContents } from '../audio/toc.js';
import { volume } from '../audio/volume.js';
import { describeCapacity } from '../capacity/index.js';
import { changerStatus } from '../changer/status.js';
import { geometry } from '../geometry/index.js';
import { health } from '../health/index.js';
import { healthProbes } from '../health/probes.js';
import { identify } from '../inquiry/index.js';
import { isTapeAlert, readLastingLogs, readLogs } from '../logs/index.js';
import { listLuns, lunSelections } from '../luns/index.js';
import { readModes } from '../modes/read.js';
import { commandSupport, supportedCommands } from '../opcodes/index.js';
import { readPaths } from '../paths/index.js';
import { ataPowerState } from '../power/index.js';
import { reservationStatus } from '../reservation/status.js';
import { selfTestStatus } from '../self-test/index.js';
import { dialectOf } from '../shared/dialect.js';
import { ifSupported } from '../shared/tolerate.js';
import { readDefects } from '../surface/defects.js';
import { tapeStatus } from '../tape/status.js';
import { readVpd } from '../vpd/index.js';
import { listZones } from '../zones/list.js';

/** What one report holds. All the zones of a large disk would take 20 MiB of the file. */
const FIRST_ZONES = 1023;

/** Runs a query, and gives undefined if it fails. */
export type Ask = <Result>(query: () => Promise<Result>) => Promise<Result | undefined>;

export async function askEverything(device: Device, ask: Ask): Promise<void> {
  // First, since any other command may change the sense.
  await ask(() => device.send(requestSense()));
  await ask(() => device.send(testUnitReady()));
  await ask(() => ataPowerState(device));
  await ask(() => identify(device));
  await ask(() => describeCapacity(device));
  await askVpd(device, ask);
  await askCd(device, ask);
  await ask(() => changerStatus(device));
  await askModes(device, ask);
  await askLogs(device, ask);
  for (const [name, probe] of Object.entries(healthProbes(device)))
    if (name !== 'tape-alert') await ask(probe);
  // This adds SMART and a shelf's pages. On these two types it would only add TapeAlert.
  if (!isOfType(device.inquiry.deviceType, ['tape', 'changer'])) await ask(() => health(device));
  await ask(() => selfTestStatus(device));
  await askDisk(device, ask);
  await ask(() => reservationStatus(device));
  await ask(() => readPaths(device));
  for (const select of lunSelections) await ask(() => listLuns(device, { select }));
  await askOpcodes(device, ask);
  // Reading clears it: once, and last, so that a snapshot that is cut off leaves it on the device.
  const tape = await ask(() => tapeStatus(device));
  if (!tape?.alerts) await ask(() => readLogs(device, { page: 'tape-alert' }));
}

async function askDisk(device: Device, ask: Ask): Promise<void> {
  await ask(() => driveNames(device));
  await ask(() => geometry(device));
  // The factory's list may have a million entries, so it is only counted.
  await ask(() => readDefects(device, { summary: true }));
  await ask(() => readDefects(device, { lists: ['grown'] }));
  await ask(() => listZones(device, { count: FIRST_ZONES }));
}

async function askVpd(device: Device, ask: Ask): Promise<void> {
  const listed = await ask(() => readVpd(device));
  const list = await ask(async () => (await ifSupported(readVpd(device, { page: 0 }))) ?? []);
  // A bridge that neither lists its pages nor refuses to may hang if it is asked for one.
  if (!list) return;
  const codes = list.flatMap(({ bytes }) => [...bytes.subarray(4)]);
  for (const page of new Set([...codes, ...vpdPages.map(({ page }) => page)]))
    if (!listed?.some((read) => read.page === page)) await ask(() => readVpd(device, { page }));
}

/** Vendor commands go only to a drive that INQUIRY shows to have them. */
async function askCd(device: Device, ask: Ask): Promise<void> {
  for (const dialect of new Set([dialectOf(device, {}), 'standard'] as const)) {
    await ask(() => tableOfContents(device, { dialect }));
    await ask(() => playStatus(device, { dialect }));
  }
  await ask(() => volume(device));
}

async function askModes(device: Device, ask: Ask): Promise<void> {
  const listed = (await ask(() => readModes(device)))?.pages ?? [];
  const named = modeLayouts.filter(({ types }) => isOfType(device.inquiry.deviceType, types));
  const families = listed.map(({ page }) => ({ page, subpage: ALL_SUBPAGES }));
  for (const page of distinct([...listed, ...named, ...families]))
    await ask(() => readModes(device, { page }));
}

async function askLogs(device: Device, ask: Ask): Promise<void> {
  const listed = (await ask(() => readLastingLogs(device))) ?? [];
  const isTape = isOfType(device.inquiry.deviceType, ['tape']);
  const named = logPages.filter(({ tapesOnly }) => isTape || !tapesOnly);
  for (const { page, subpage } of distinct([...listed, ...named]))
    if (!isTapeAlert({ page, subpage }))
      await ask(() => readLogs(device, { page: `${page},${subpage}` }));
}

async function askOpcodes(device: Device, ask: Ask): Promise<void> {
  const listed = (await ask(() => supportedCommands(device))) ?? [];
  for (let opcode = 0; opcode <= 0xff; opcode++)
    await ask(() => commandSupport(device, { opcode }));
  for (const code of listed)
    if (code.serviceAction !== undefined) await ask(() => commandSupport(device, code));
}

function distinct(codes: readonly PageCode[]): PageCode[] {
  const byKey = new Map(
    codes.map(({ page, subpage }) => [page * 256 + subpage, { page, subpage }]),
  );
  return [...byKey.values()];
}
