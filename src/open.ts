import { existsSync } from 'node:fs';
import type { CustomTransport } from './driver/custom-transport.js';
import type { Device } from './driver/device.js';
import { attach } from './driver/driver.js';
import type { Transport } from './driver/transport.js';
import { gatePath } from './gate/paths.js';
import { isIscsiUrl, withoutPassword } from './iscsi/url.js';
import { ScsiError, UsageError } from './protocol/errors.js';
import type { TraceListener } from './protocol/trace.js';
import type { Header } from './recording/format.js';
import type { Recorder } from './recording/record.js';

export interface OpenOptions {
  /** On the emulator, who the caller is. Anything but 0 is an ordinary user. */
  uid?: number;
  /** Told of each command and its end; on the emulator, also of all that happens on the bus. */
  trace?: TraceListener;
  /** A new file in which to save every command and its answer, to be opened as `replay:FILE`. */
  record?: string;
  /** @internal For the TEST UNIT READY that opening sends. */
  readyTimeoutMs?: number;
}

/**
 * Opens a node such as `/dev/sg3` or `sda`, an address such as `0:0:1:0`, `serial:TEXT`, `wwn:HEX`,
 * an `emu:` unit, `iscsi://HOST/TARGET/LUN` or `replay:FILE`.
 * A partition opens its disk, for questions only.
 */
export async function open(name: string, options: OpenOptions = {}): Promise<Device> {
  return openWith(name, options, await recorderFor(name, options));
}

/** Opens the unit behind a transport of your own. `name` is what errors and traces call it. */
export async function openTransport(
  name: string,
  transport: CustomTransport,
  options: Omit<OpenOptions, 'uid'> = {},
): Promise<Device> {
  if (typeof name !== 'string' || name === '')
    throw new UsageError('openTransport takes a name for the unit, and then the transport');
  const { adapted } = await import('./driver/custom-transport.js');
  return openWith(name, options, await recorderFor(name, options), async () =>
    adapted(name, transport),
  );
}

type StartRecorder = (header: Header) => Recorder;

export async function recorderFor(
  name: string,
  { record }: OpenOptions,
): Promise<StartRecorder | undefined> {
  if (record === undefined) return undefined;
  if (typeof record !== 'string' || record === '')
    throw new UsageError('the record option needs the name of a new file');
  const { fileRecorder } = await import('./recording/file.js');
  return (header) => fileRecorder(record, withoutPassword(name), header);
}

/** `open`, with a recorder of the caller's own. */
export async function openWith(
  name: string,
  options: OpenOptions,
  startRecorder?: StartRecorder,
  reach?: typeof connect,
): Promise<Device> {
  if (typeof name !== 'string' || name === '') {
    throw new UsageError('open needs the name of a device, such as /dev/sg0 or emu:disk');
  }
  const { trace } = options;
  if (trace !== undefined && typeof trace !== 'function')
    throw new UsageError('the trace option must be a function, which is called with each event');
  const found = reach ? name : await resolveName(name);
  const shown = withoutPassword(found);
  let transport = await (reach ?? connect)(found, options);
  // Not in `connect`, which must send nothing: a unit that hangs can still be reset.
  if (!reach && isIscsiUrl(found)) {
    const { withUnitLimit } = await import('./iscsi/unit-limit.js');
    transport = await withUnitLimit(transport, options.readyTimeoutMs);
  }
  if (startRecorder)
    transport = await (await import('./recording/record.js')).recorded(transport, startRecorder);
  if (trace) transport = (await import('./driver/tracing.js')).traced(shown, transport, trace);
  return attach(shown, transport, options.readyTimeoutMs);
}

/** The path or `emu:` name that a name stands for. It sends nothing to the host's units. */
export async function resolveName(name: string): Promise<string> {
  if (/^(emu|replay):/.test(name) || isIscsiUrl(name)) return name;
  const linux = await import('./linux/names.js');
  if (!/^(serial|wwn):/.test(name)) return linux.pathOf(name);
  const wanted = (await import('./protocol/replies/unit-names.js')).normalName(name);
  const found =
    linux.unitCalled(wanted) ?? (await (await import('./emulator/names.js')).unitCalled(wanted));
  if (found) return found;
  throw new ScsiError('ENOENT', `${name}: no such device`, {
    hint: '`scsi scan` lists the units. If it shows no serial number or WWN for yours, as with many USB disks, name the node.',
  });
}

// Each transport is loaded only when a name calls for it.
export async function connect(name: string, options: OpenOptions): Promise<Transport> {
  if (name.startsWith('emu:'))
    return (await import('./emulator/index.js')).openEmulated(name, options);
  if (isIscsiUrl(name)) return (await import('./iscsi/transport.js')).openIscsi(name);
  if (name.startsWith('replay:'))
    return (await import('./recording/replay.js')).openReplay(name.slice('replay:'.length));
  const { openThroughPartition } = await import('./linux/partition.js');
  return openThroughPartition(name, openNode);
}

async function openNode(name: string): Promise<Transport> {
  if (process.geteuid?.() !== 0 && existsSync(gatePath))
    return (await import('./gate/open.js')).openThroughGate(name);
  return (await import('./linux/index.js')).openLinux(name);
}
