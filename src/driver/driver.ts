import { inquiry, testUnitReady } from '../protocol/commands/primary.js';
import { addressesBlocks, type Command } from '../protocol/define.js';
import { blockTypes, isOfType } from '../protocol/device-type.js';
import type { Effect } from '../protocol/effect.js';
import {
  CheckConditionError,
  hasSense,
  MalformedError,
  ScsiError,
  StatusError,
  TimeoutError,
  UsageError,
} from '../protocol/errors.js';
import { readFields } from '../protocol/fields.js';
import { MissingGrantError } from '../protocol/missing-grant.js';
import { type Sense, SenseKey } from '../protocol/sense.js';
import { blockRange, transferBlocks } from './block-io.js';
import { CallQueue } from './call-queue.js';
import { type Capacity, readCapacity } from './capacity.js';
import { CommandChannel, isTransient } from './channel.js';
import type { Device, Identity } from './device.js';
import {
  copyParameters,
  SIOC_CMD_MODE,
  SIOC_SET_CMD,
  SIOC_SET_LONG_CMD,
  SIOC_XSENSE,
  type StoredCommand,
} from './ioctl.js';
import { type SendOptions, storedRequest, typedRequest, type UnitFacts } from './requests.js';
import type { Hold, Transport } from './transport.js';

/** A unit may have several to report, one a command. */
const MAX_ATTENTIONS = 4;
const NO_UNIT = 3;
const LUN_NOT_SUPPORTED = 0x25;

const always = (): boolean => true;

/** Probes the unit behind a transport. The device then owns the transport, also on failure. */
export async function attach(
  name: string,
  transport: Transport,
  readyTimeoutMs?: number,
): Promise<Device> {
  const driver = new Driver(name, transport);
  try {
    await driver.probe(readyTimeoutMs);
    return driver;
  } catch (error) {
    await transport.close();
    throw error;
  }
}

class Driver implements Device {
  readonly name: string;
  inquiry!: Identity;
  capacity: Capacity | undefined;
  readonly #channel: CommandChannel;
  readonly #calls = new CallQueue();
  #hold: Hold = 'shared';
  #stored: StoredCommand | undefined;
  #closing: Promise<void> | undefined;
  /** The channel's count of attentions when `capacity` was read, or -1 if it is in doubt. */
  #capacityReadAt = -1;

  constructor(name: string, transport: Transport) {
    this.name = name;
    this.#channel = new CommandChannel(name, transport);
  }

  get maxTransfer(): number {
    return this.#channel.transport.maxTransfer;
  }

  get inCommandMode(): boolean {
    return this.#hold === 'exclusive';
  }

  get exceptions(): readonly Sense[] {
    return [...this.#channel.exceptions.values()];
  }

  async probe(readyTimeoutMs?: number): Promise<void> {
    let deferred: CheckConditionError | undefined;
    const look = (): Promise<unknown> =>
      this.#send(testUnitReady(), { timeoutMs: readyTimeoutMs }).catch((error: unknown) => {
        if (error instanceof CheckConditionError && error.sense?.deferred) deferred = error;
        ignoreRefusal(error);
      });
    await look().catch((error: unknown) => {
      // A second try would double the caller's limit.
      const outOfTime = readyTimeoutMs !== undefined && error instanceof TimeoutError;
      if (outOfTime || !isTransient(error)) throw error;
      return look();
    });
    const absent = (): Error => new ScsiError('ENXIO', `there is no unit at ${this.name}`);
    const identity = await retryOnce(() => this.#send(inquiry())).catch((error: unknown) => {
      // Linux's target says so with a refusal, where others use the qualifier.
      throw hasSense(error, SenseKey.illegalRequest, LUN_NOT_SUPPORTED) ? absent() : error;
    });
    const { deviceType, qualifier } = identity;
    if (deviceType === undefined)
      throw new MalformedError(`${this.name} answered INQUIRY with no data`);
    if (qualifier === NO_UNIT) throw absent();
    // The drive says only once that it lost what it had accepted.
    if (deferred && isOfType(deviceType, ['tape'])) {
      deferred.hint =
        'An earlier command failed late, so data written before may not be on the tape.';
      throw deferred;
    }
    this.inquiry = { ...identity, deviceType };
    if (this.#hasBlocks()) await retryOnce(() => this.#currentCapacity().catch(ignoreRefusal));
    this.#channel.lastSense = null;
  }

  ioctl(request: typeof SIOC_XSENSE): Promise<Sense | null>;
  ioctl(request: string, argument: unknown): Promise<void>;
  ioctl(request: string, argument?: unknown): Promise<unknown> {
    switch (request) {
      case SIOC_CMD_MODE:
        return this.#call(always, () => this.#setCommandMode(argument));
      case SIOC_SET_CMD:
      case SIOC_SET_LONG_CMD: {
        const copy = copyParameters(request, argument);
        return this.#call(always, () => {
          this.#requireCommandMode(request);
          // A caller who misses the error must not send the earlier CDB by mistake.
          this.#stored = undefined;
          if (copy instanceof ScsiError) throw copy;
          this.#stored = copy;
        });
      }
      case SIOC_XSENSE:
        return this.#call(always, () => structuredClone(this.#channel.lastSense));
      default:
        return this.#call(always, () => {
          throw new ScsiError('EINVAL', `there is no ioctl called ${String(request)}`);
        });
    }
  }

  read(buffer: Uint8Array, position?: number | bigint, transferSize?: number): Promise<number> {
    return this.#call(
      () => this.inCommandMode,
      () => this.#transfer('in', buffer, position, transferSize),
    );
  }

  write(buffer: Uint8Array, position?: number | bigint, transferSize?: number): Promise<number> {
    // The first write runs alone, to take its hold.
    return this.#call(
      () => this.#hold !== 'write',
      () => this.#transfer('out', buffer, position, transferSize),
    );
  }

  async send<Reply>(command: Command<Reply>, options: SendOptions = {}): Promise<Reply> {
    if (!(command?.cdb instanceof Uint8Array)) {
      throw new UsageError('send takes a built command, such as testUnitReady()');
    }
    // What is judged must be what is sent, whatever the caller does meanwhile.
    const copy = {
      ...command,
      cdb: Uint8Array.from(command.cdb),
      data: command.data && Uint8Array.from(command.data),
    };
    return this.#call(
      () => this.inCommandMode,
      async () => {
        if (addressesBlocks(copy) && this.#hasBlocks())
          await this.#currentCapacity().catch(ignoreRefusal);
        return this.#send(copy, options);
      },
    );
  }

  refresh(capacity: Capacity): Promise<void> {
    return this.#call(always, () => this.#channel.transport.refresh?.(capacity));
  }

  close(): Promise<void> {
    if (this.#closing) return this.#closing.catch(() => {});
    this.#closing = this.#calls.run(always, () => {
      this.#hold = 'shared';
      return this.#channel.transport.close();
    });
    return this.#closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #call<Result>(alone: () => boolean, job: () => Promise<Result> | Result): Promise<Result> {
    if (this.#closing)
      return Promise.reject(new ScsiError('EBADF', `${this.name} has been closed`));
    return this.#calls.run(alone, job);
  }

  async #setCommandMode(enter: unknown): Promise<void> {
    this.#requireRoot('command mode');
    if (typeof enter !== 'boolean' && !Number.isInteger(enter)) {
      throw new ScsiError('EINVAL', `SIOC_CMD_MODE takes 1 or 0, not ${String(enter)}`);
    }
    if (enter && this.inCommandMode)
      throw new ScsiError('EBUSY', `${this.name} is already in command mode`);
    if (!enter && !this.inCommandMode)
      throw new ScsiError('EPERM', `${this.name} is not in command mode`);
    await this.#take(enter ? 'exclusive' : 'shared');
    this.#stored = undefined;
  }

  async #take(hold: Hold): Promise<void> {
    await this.#channel.transport.hold(hold);
    this.#hold = hold;
  }

  #requireRoot(subject: string): void {
    if (this.#channel.transport.privileged) return;
    const message = `${subject} on ${this.name} needs root`;
    if (this.name.startsWith('emu:')) {
      throw new ScsiError('EPERM', message, {
        hint: 'In the emulator you are root unless SCSI_EMU_UID, or the uid option, says otherwise.',
      });
    }
    throw new MissingGrantError(
      message,
      (install) => `Run it with sudo, or ask root to run \`${install}\`.`,
    );
  }

  #requireCommandMode(subject: string): void {
    if (this.inCommandMode) return;
    throw new ScsiError('EACCES', `${subject} needs ${this.name} to be in command mode`, {
      hint: 'Call ioctl(SIOC_CMD_MODE, 1) first.',
    });
  }

  #permit(name: string, effect: Effect): void {
    if (effect === 'maintenance') this.#requireRoot(name);
    else if (effect !== 'query') this.#requireCommandMode(`${name}, a ${effect} command,`);
  }

  async #send<Reply>(command: Command<Reply>, options: SendOptions = {}): Promise<Reply> {
    const { declaration, cdb } = command;
    const request = typedRequest(command, this.#facts(), options);
    this.#permit(declaration.name, request.effect);
    if (request.effect !== 'query' && !addressesBlocks(command)) this.#capacityReadAt = -1;
    for (let attentions = 0; ; attentions++) {
      try {
        const count = await this.#channel.exchange(declaration.name, request, options.onSense);
        const reply = request.data.subarray(0, request.direction === 'in' ? count : 0);
        return declaration.decode
          ? declaration.decode(reply, readFields(cdb, declaration.fields))
          : (reply as Reply);
      } catch (error) {
        // A command that meets a unit attention has not run. But the medium may be another one now.
        const again = hasSense(error, SenseKey.unitAttention) && this.#mayRepeat(request.effect);
        if (!again || options.once || attentions === MAX_ATTENTIONS) throw error;
      }
    }
  }

  #mayRepeat(effect: Effect): boolean {
    // A reset or a new cartridge moves a tape, so a move from there would end in the wrong place.
    if (effect === 'control') return !isOfType(this.inquiry?.deviceType, ['tape']);
    return effect !== 'destructive';
  }

  async #transfer(
    direction: 'in' | 'out',
    buffer: Uint8Array,
    position: unknown,
    transferSize?: number,
  ): Promise<number> {
    const call = direction === 'in' ? 'read' : 'write';
    const invalid = (reason: string, hint?: string): ScsiError =>
      new ScsiError('EINVAL', `${call} on ${this.name}: ${reason}`, { hint });
    if (!(buffer instanceof Uint8Array))
      throw invalid('the buffer must be a Buffer or a Uint8Array');

    if (transferSize !== undefined && !(Number.isSafeInteger(transferSize) && transferSize > 0))
      throw invalid('the third argument, transferSize, must be a whole number of bytes from 1');

    if (this.inCommandMode) {
      if (!this.#stored) throw invalid('no CDB is stored', 'Call ioctl(SIOC_SET_CMD, …) first.');
      if (position)
        throw invalid('in command mode the CDB says where, so there can be no position');
      const [label, request] = storedRequest(this.#stored, direction, buffer, this.#facts());
      this.#capacityReadAt = -1;
      return await this.#channel.exchange(label, request);
    }

    if (
      (typeof position !== 'bigint' && !Number.isSafeInteger(position)) ||
      (position as number) < 0
    ) {
      throw invalid(`outside command mode it needs a byte position, not ${String(position)}`);
    }
    if (!this.#hasBlocks()) throw invalid('this type of device has no blocks');
    const capacity = this.#freshCapacity() ?? (await this.#currentCapacity());
    const at = BigInt(position as number);
    const range = blockRange(this.name, direction, buffer, at, capacity, this.inquiry.deviceType);
    if (direction === 'out' && this.#hold !== 'write') await this.#take('write');
    return await transferBlocks(this.#channel, range, transferSize);
  }

  #hasBlocks(): boolean {
    return isOfType(this.inquiry.deviceType, blockTypes);
  }

  #freshCapacity(): Capacity | undefined {
    return this.#capacityReadAt === this.#channel.attentions ? this.capacity : undefined;
  }

  async #currentCapacity(): Promise<Capacity> {
    try {
      this.capacity =
        this.#freshCapacity() ??
        (await readCapacity({ name: this.name, send: (command) => this.#send(command) }));
    } catch (error) {
      this.capacity = undefined;
      throw error;
    }
    this.#capacityReadAt = this.#channel.attentions;
    return this.capacity;
  }

  #facts(): UnitFacts {
    const { name, maxTransfer } = this;
    return {
      name,
      maxTransfer,
      deviceType: this.inquiry?.deviceType,
      blockSize: this.capacity?.blockSize,
    };
  }
}

/** A unit that answers, even with a refusal, is there: an empty or reserved drive opens. */
function ignoreRefusal(error: unknown): void {
  const answered = [CheckConditionError, StatusError, MalformedError].some(
    (type) => error instanceof type,
  );
  if (!answered) throw error;
}

function retryOnce<Result>(job: () => Promise<Result>): Promise<Result> {
  return job().catch((error) => (isTransient(error) ? job() : Promise.reject(error)));
}
