import { notice, type Report } from '../../src/cli/output.js';
import { hexOption } from '../../src/cli/pages.js';
import type { Session } from '../../src/cli/session.js';
import { devices, onUnits, severalOptions } from '../../src/cli/several.js';
import { reportOfEach, runOptions } from '../../src/cli/several-run.js';
import type { SeveralArgs } from '../../src/cli/several-types.js';
import { defineVerb } from '../../src/cli/verb.js';
import type { Device } from '../../src/driver/device.js';
import { UsageError } from '../../src/protocol/errors.js';
import { hexBytes, hexNumber } from '../../src/protocol/hex.js';
import { records } from '../../src/protocol/replies/layout.js';
import { type Enclosure, listEnclosures, readEnclosure } from '../../src/tools/enclosure/index.js';
import { readPages } from '../../src/tools/enclosure/read.js';
import { shelfText } from './enclosure-text.js';

export default defineVerb({
  command: 'enclosure [device..]',
  describe: "Show a shelf's slots, disks, lights, fans and power",
  positionals: { device: { ...devices, describe: '/dev/sgN or emu:NAME; else --all' } },
  options: { hex: hexOption, ...severalOptions },
  examples: [
    ['scsi enclosure', 'Every shelf of this machine'],
    ['scsi enclosure /dev/sg5 --json', 'One shelf, for a script'],
    ['scsi enclosure emu:shelf', 'One from `scsi emu attach shelf --type enclosure`'],
  ],
  async run(args, session) {
    if (!args.device?.length) return everyShelf({ ...args, all: true }, session);
    return onUnits(args, session, async (unit) =>
      args.hex ? pagesReport(unit) : shelfReport(await readEnclosure(unit)),
    );
  },
});

function shelfReport(shelf: Enclosure): Report {
  return { json: shelf, text: () => shelfText(shelf) };
}

async function pagesReport(unit: Device): Promise<Report> {
  const pages = [...(await readPages(unit))].map(([page, bytes]) => ({ page, bytes }));
  const json = { device: unit.name, hex: Buffer.concat(pages.map(({ bytes }) => bytes)) };
  return { json, text: () => pages.map(dump).join('\n\n') };
}

function dump({ page, bytes }: { page: number; bytes: Uint8Array }): string {
  const rows = [...records(bytes, 0, 16), bytes.subarray(bytes.length - (bytes.length % 16))];
  return [`# Page ${hexNumber(page)}`, ...rows.map((row) => hexBytes(row))].join('\n').trimEnd();
}

/** Unlike other verbs' `--all`, it shows a shelf once however many controllers it has. */
async function everyShelf(args: SeveralArgs, session: Session): Promise<Report> {
  const { hex, emu: emulated } = args;
  if (hex || session.record !== undefined)
    throw new UsageError(`--${hex ? 'hex' : 'record'} takes one shelf, and none was named`);
  const results = await listEnclosures({ ...runOptions([], args, session), emulated });
  if (results.length === 0) {
    notice(
      emulated
        ? 'the emulated bus has no shelf; `scsi emu attach NAME --type enclosure` adds one'
        : 'this machine has no shelves; `scsi enclosure --emu` shows the emulated ones',
    );
  }
  return reportOfEach(
    results.map((each) => (each.ok ? { ...each, value: shelfReport(each.value) } : each)),
    args,
    { text: (all) => all.flatMap((each) => (each.ok ? each.value.text() : [])).join('\n\n') },
  );
}
