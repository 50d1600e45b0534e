import { secondsOption } from '../../src/cli/options.js';
import { notice } from '../../src/cli/output.js';
import { byteSize, type Cell, columns, printable } from '../../src/cli/text.js';
import { defineVerb } from '../../src/cli/verb.js';
import { UsageError } from '../../src/protocol/errors.js';
import { problemText } from '../../src/tools/capacity/problem.js';
import { placeLabel } from '../../src/tools/enclosure/slot-label.js';
import {
  type ScannedHost,
  type ScannedUnit,
  scan,
  scanHosts,
  scanIscsi,
} from '../../src/tools/scan/index.js';

export default defineVerb({
  command: 'scan [portal]',
  describe: 'List every unit, with its identity, size, nodes and mounts',
  positionals: {
    portal: {
      type: 'string',
      suggest: ['iscsi://'],
      describe: 'iscsi://HOST[:PORT], to list its targets and LUNs instead',
    },
  },
  options: {
    emu: { type: 'boolean', describe: 'List the emulated bus' },
    hosts: { type: 'boolean', describe: 'List the host adapters instead' },
    probe: { type: 'boolean', describe: 'Ask every unit, to see that it answers' },
    timeout: secondsOption('timeout', 'How long units have to answer; else 5 s', 3600),
  },
  examples: [
    ['scsi scan', "This machine's units"],
    ['scsi scan --hosts', 'Its adapters, and the units on each'],
    ['scsi scan iscsi://127.0.0.1', "An iSCSI portal's targets and LUNs"],
    ['scsi scan --emu --json', 'The emulated ones, for a script'],
  ],
  async run({ portal, emu, hosts, probe, timeout }, session) {
    if (session.record !== undefined) {
      throw new UsageError('--record takes one device, and a scan asks many', {
        hint: 'Record each with `scsi snapshot DEVICE -o FILE`, or save the list with --json.',
      });
    }
    const asking = {
      timeoutMs: timeout && timeout * 1000,
      traceFor: (device: string) => session.tracer.listenerFor(device),
    };
    if (portal !== undefined) {
      if (emu || hosts) throw new UsageError('a portal goes with neither --emu nor --hosts');
      const devices = await scanIscsi(portal, asking);
      if (devices.length === 0) notice(`${portal} shows no target to this initiator`);
      return { json: { devices }, text: () => listing(devices) };
    }
    if (hosts) {
      if (emu || probe || timeout)
        throw new UsageError(
          "--hosts lists Linux's adapters, so takes no --emu, --probe or --timeout",
        );
      const found = await scanHosts();
      if (found.length === 0) notice('this machine has no SCSI host adapters');
      return { json: { hosts: found }, text: () => hostListing(found) };
    }
    const devices = await scan({
      emulated: emu,
      probe,
      ...asking,
    });
    if (devices.length === 0) {
      notice(
        emu
          ? 'the emulated bus is empty; `scsi emu attach` adds a unit'
          : 'this machine has no SCSI devices; `scsi scan --emu` lists the emulated ones',
      );
    }
    return { json: { devices }, text: () => listing(devices) };
  },
});

/** A remote unit lacks what only its host knows. */
type Listed = Partial<ScannedUnit> & Pick<ScannedUnit, 'device'>;

const cells: Record<string, (unit: Listed) => Cell> = {
  address: (unit) => unit.address,
  device: (unit) => unit.device,
  block: (unit) => unit.blockNode,
  tape: (unit) => unit.tapeNode,
  type: (unit) => unit.deviceTypeName,
  transport: (unit) => unit.transport,
  vendor: (unit) => unit.vendor,
  product: (unit) => unit.ata?.model ?? unit.product,
  rev: (unit) => unit.ata?.firmware ?? unit.revision,
  size: (unit) => unit.bytes && byteSize(unit.bytes),
  'serial or wwn': (unit) => unit.ata?.serial ?? unit.serial ?? unit.wwn,
  slot: placeLabel,
  'same unit as': (unit) => unit.paths?.filter((path) => path !== unit.device).join(', '),
  mounted: (unit) => unit.mountPoints?.join(', '),
  'in use': (unit) => (unit.mounted ? '' : unit.uses?.join(', ')),
  problem: (unit) => unit.problem?.cause,
  error: (unit) => unit.error?.code,
};

/** A column that is empty for every unit is left out. */
function listing(units: readonly Listed[]): string {
  if (units.length === 0) return '';
  const shown = Object.entries(cells).filter(([, cell]) => units.some(cell));
  const rows = pathsTogether(units).map((unit) => shown.map(([, cell]) => cell(unit) || '-'));
  const errors = units.flatMap(({ device, error, problem }) => [
    ...(error ? [printable(error.message)] : []),
    ...(problem ? [printable(`${device}: ${problemText(problem)}`)] : []),
  ]);
  const table = columns([shown.map(([title]) => title), ...rows]);
  return errors.length > 0 ? `${table}\n\n${errors.join('\n')}` : table;
}

/** A unit's other paths follow its first. */
function pathsTogether(units: readonly Listed[]): Listed[] {
  const place = ({ device, paths }: Listed): number =>
    units.findIndex((unit) => unit.device === (paths?.[0] ?? device));
  return units.toSorted((one, other) => place(one) - place(other));
}

function hostListing(hosts: readonly ScannedHost[]): string {
  if (hosts.length === 0) return '';
  const rows = hosts.map(({ host, driver, transport, state, addresses }) =>
    [host, driver, transport, state, addresses.length].map((cell) => String(cell ?? '-')),
  );
  return columns([['host', 'driver', 'transport', 'state', 'units'], ...rows]);
}
