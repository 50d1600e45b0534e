import type { Device } from '../driver/device.js';
import { listCdDrives } from '../linux/cd-drives.js';
import { type OpenOptions, open } from '../open.js';
import { DeviceType, deviceTypeName } from '../protocol/device-type.js';
import { UsageError } from '../protocol/errors.js';
import { answerSignalsInJson, interruption } from './interrupts.js';
import { notice } from './output.js';
import { type TraceOptions, Tracer } from './tracer.js';

/** The options that every verb has. */
export interface GlobalOptions extends TraceOptions {
  json?: boolean;
  record?: string;
}

/** One run of a verb: it finds and opens devices, and closes them at the end. */
export class Session {
  readonly json: boolean;
  readonly record: string | undefined;
  readonly tracer: Tracer;
  readonly #devices: Device[] = [];
  readonly #leaveSignals: (() => void) | undefined;
  #opened = false;
  #signal: AbortSignal | undefined;

  constructor(options: GlobalOptions) {
    this.json = options.json ?? false;
    this.record = options.record;
    this.tracer = new Tracer(options);
    this.#leaveSignals = this.json ? answerSignalsInJson() : undefined;
  }

  /**
   * Aborts on Ctrl-C, SIGTERM or a hang-up, so that a long job can clean up; a second one ends the
   * process at once. A verb that never asks for it is ended by the first.
   */
  get signal(): AbortSignal {
    this.#signal ??= interruption();
    this.#leaveSignals?.();
    return this.#signal;
  }

  /** The same for a server, to which a signal is the normal end and leaves the exit status 0. */
  get stopSignal(): AbortSignal {
    this.#signal ??= interruption(0);
    this.#leaveSignals?.();
    return this.#signal;
  }

  /** The named device, else `$SCSI_DEVICE`. A destructive verb makes its device a required argument. */
  async open(name: string | undefined, readyTimeoutMs?: number): Promise<Device> {
    const chosen = deviceName(name);
    const device = await open(chosen, this.openOptions(chosen, readyTimeoutMs));
    this.#devices.push(device);
    return device;
  }

  /** What the global flags ask of an open. */
  openOptions(name: string, readyTimeoutMs?: number): OpenOptions {
    this.#opened = true;
    return { trace: this.tracer.listenerFor(name), record: this.record, readyTimeoutMs };
  }

  /** The same, falling back on the machine's only CD drive. */
  openCd(name: string | undefined): Promise<Device> {
    return this.open(name ?? (process.env.SCSI_DEVICE || onlyCdDrive()));
  }

  /** The same, for a verb that means nothing to any other kind of device. */
  async openAudio(name: string | undefined): Promise<Device> {
    const device = await this.openCd(name);
    const type = device.inquiry.deviceType;
    if (type === undefined || type === DeviceType.cdrom) return device;
    throw new UsageError(
      `${device.name} is not a CD drive: its type is ${deviceTypeName(type) ?? type}`,
      {
        hint: 'Name one, such as /dev/sr0 or emu:cdrom. `scsi scan` lists the units and their types.',
      },
    );
  }

  /** Says so if an option had nothing to act on. */
  noteUnused(): void {
    this.tracer.noteUnused();
    if (this.record !== undefined && !this.#opened)
      notice(`${this.record} was not written: --record is for verbs that open one device`);
  }

  async close(): Promise<void> {
    try {
      await Promise.all(this.#devices.map((device) => device.close()));
    } finally {
      this.#leaveSignals?.();
      this.tracer.close();
    }
  }
}

export function deviceName(name: string | undefined): string {
  const chosen = name ?? process.env.SCSI_DEVICE;
  if (chosen) return chosen;
  throw new UsageError('no device was named', {
    hint: 'Name one, such as /dev/sg0 or emu:disk, or set SCSI_DEVICE.',
  });
}

function onlyCdDrive(): string {
  const drives = listCdDrives();
  if (drives.length > 1) {
    throw new UsageError(`this machine has several CD drives: ${drives.join(', ')}`, {
      hint: 'Name one, or set SCSI_DEVICE.',
    });
  }
  if (drives[0]) return drives[0];
  notice('this machine has no CD drive, so using the emulated one, emu:cdrom');
  return 'emu:cdrom';
}
