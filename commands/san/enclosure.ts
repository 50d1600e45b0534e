import { exitStatus } from '../../src/cli/exit-status.js';
import { device } from '../../src/cli/options.js';
import { errorJson, explainFailure, notice, type Report } from '../../src/cli/output.js';
import type { Session } from '../../src/cli/session.js';
import { defineVerb } from '../../src/cli/verb.js';
import { TimeoutError, UsageError } from '../../src/protocol/errors.js';
import { hexBytes, hexNumber } from '../../src/protocol/hex.js';
import { records } from '../../src/protocol/replies/layout.js';
import { listEnclosures, readEnclosure } from '../../src/tools/enclosure/index.js';
import { readPages } from '../../src/tools/enclosure/read.js';
import { shelfText } from './enclosure-text.js';

export default defineVerb({
  command: 'enclosure [device]',
  describe: "Show a shelf's slots, disks, lights, fans and power",
  positionals: { device: { ...device, describe: '/dev/sgN or emu:NAME; else every shelf' } },
  options: {
    emu: { type: 'boolean', describe: 'With no device, those of the emulated bus' },
    hex: { type: 'boolean', describe: 'Print the pages in hex, to decode later' },
  },
  examples: [
    ['scsi enclosure', 'Every shelf of this machine'],
    ['scsi enclosure /dev/sg5 --json', 'One shelf, for a script'],
    ['scsi enclosure emu:shelf', 'One from `scsi emu attach shelf --type enclosure`'],
  ],
  async run({ device: name, emu, hex }, session) {
    if (name === undefined) {
      if (hex || session.record !== undefined)
        throw new UsageError(`--${hex ? 'hex' : 'record'} takes one shelf, and none was named`);
      return everyShelf(emu, session);
    }
    if (emu) throw new UsageError('give --emu or a device, not both');
    const unit = await session.open(name);
    if (hex) {
      const pages = [...(await readPages(unit))].map(([page, bytes]) => ({ page, bytes }));
      const json = { device: unit.name, hex: Buffer.concat(pages.map(({ bytes }) => bytes)) };
      return { json, text: () => pages.map(dump).join('\n\n') };
    }
    const shelf = await readEnclosure(unit);
    return { json: shelf, text: () => shelfText(shelf) };
  },
});

function dump({ page, bytes }: { page: number; bytes: Uint8Array }): string {
  const rows = [...records(bytes, 0, 16), bytes.subarray(bytes.length - (bytes.length % 16))];
  return [`# Page ${hexNumber(page)}`, ...rows.map((row) => hexBytes(row))].join('\n').trimEnd();
}

async function everyShelf(emulated: boolean | undefined, session: Session): Promise<Report> {
  const results = await listEnclosures({
    emulated,
    openOptions: (name) => session.openOptions(name),
  });
  if (results.length === 0) {
    notice(
      emulated
        ? 'the emulated bus has no shelf; `scsi emu attach NAME --type enclosure` adds one'
        : 'this machine has no shelves; `scsi enclosure --emu` shows the emulated ones',
    );
  }
  const errors = results.flatMap((each) => (each.ok ? [] : [each.error]));
  for (const error of errors) explainFailure(error);
  const devices = results.map((each) =>
    each.ok ? each.value : { device: each.device, error: errorJson(each.error) },
  );
  return {
    json: { devices },
    text: () => results.flatMap((each) => (each.ok ? shelfText(each.value) : [])).join('\n\n'),
    exitStatus: errors.length > 0 ? exitStatus(errors[0]) : 0,
    abandoned: errors.some((error) => error instanceof TimeoutError),
  };
}
