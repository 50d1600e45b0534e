import { existsSync } from 'node:fs';
import type { CustomTransport } from './driver/custom-transport.js';
import type { Device } from './driver/device.js';
import { attach } from './driver/driver.js';
import type { Transport } from './driver/transport.js';
import { gatePath } from './gate/paths.js';
import { UsageError } from './protocol/errors.js';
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

/** Opens `/dev/sgN`, `/dev/srN`, `/dev/sdX`, a symlink to one, an `emu:` unit, or `replay:FILE`. */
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
  return (header) => fileRecorder(record, name, header);
}

/** `open`, with a recorder of the caller's own. */
export async function openWith(
  name: string,
  options: OpenOptions,
  startRecorder?: StartRecorder,
  reach: typeof connect = connect,
): Promise<Device> {
  if (typeof name !== 'string' || name === '') {
    throw new UsageError('open needs the name of a device, such as /dev/sg0 or emu:disk');
  }
  const { trace } = options;
  if (trace !== undefined && typeof trace !== 'function')
    throw new UsageError('the trace option must be a function, which is called with each event');
  let transport = await reach(name, options);
  if (startRecorder)
    transport = await (await import('./recording/record.js')).recorded(transport, startRecorder);
  if (trace) transport = (await import('./driver/tracing.js')).traced(name, transport, trace);
  return attach(name, transport, options.readyTimeoutMs);
}

// Each transport is loaded only when a name calls for it.
async function connect(name: string, options: OpenOptions): Promise<Transport> {
  if (name.startsWith('emu:'))
    return (await import('./emulator/index.js')).openEmulated(name, options);
  if (name.startsWith('replay:'))
    return (await import('./recording/replay.js')).openReplay(name.slice('replay:'.length));
  if (process.geteuid?.() !== 0 && existsSync(gatePath))
    return (await import('./gate/open.js')).openThroughGate(name);
  return (await import('./linux/index.js')).openLinux(name);
}
