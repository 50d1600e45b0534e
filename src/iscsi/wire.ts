import { connect, type Socket } from 'node:net';
import { crc32c } from './crc32c.js';
import { limits } from './limits.js';
import {
  At,
  ahead,
  DIGEST_BYTES,
  type Digests,
  HAS_STATUS,
  IMMEDIATE,
  NO_DATA,
  NO_DIGESTS,
  NO_TAG,
  Opcode,
  type Pdu,
  padded,
} from './pdu.js';
import { PduReceiver, type PduSink } from './receiver.js';

export interface Address {
  readonly host: string;
  readonly port: number;
}

export interface WireListener extends PduSink {
  /** Called once. By then the socket has let go of every buffer. */
  closed(cause: Error): void;
}

/** One connection to a target. It frames and numbers PDUs: RFC 7143, section 4.2.2. */
export class Wire {
  listener: WireListener;
  readonly #socket: Socket;
  readonly #receiver: PduReceiver;
  #digests = NO_DIGESTS;
  #cmdSN = 1;
  #maxCmdSN = 0;
  #expStatSN = 0;
  #cause: Error | undefined;

  constructor({ host, port }: Address, listener: WireListener) {
    this.listener = listener;
    const receiver = new PduReceiver({
      place: (header, length) => this.listener.place(header, length),
      take: (pdu) => {
        this.#noteNumbers(pdu);
        this.listener.take(pdu);
      },
    });
    const callback = (count: number, buffer: Uint8Array): boolean => {
      try {
        receiver.received(count, buffer);
      } catch (error) {
        this.close(error as Error);
      }
      return true;
    };
    this.#receiver = receiver;
    this.#socket = connect({
      host,
      port,
      noDelay: true,
      onread: { buffer: () => receiver.nextBuffer(), callback },
    });
    // Whatever waits for an answer has a timer, so an idle handle need not keep the process alive.
    this.#socket.unref();
    this.#socket.on('error', (error) => this.close(error));
    this.#socket.on('end', () => this.close(new Error('the target closed the connection')));
    this.#socket.on('close', () => this.listener.closed(this.#cause as Error));
  }

  /** The address that answered, however it was named. */
  get peer(): string {
    return `${this.#socket.remoteAddress}:${this.#socket.remotePort}`;
  }

  get closing(): boolean {
    return this.#cause !== undefined;
  }

  get bytesRead(): number {
    return this.#socket.bytesRead;
  }

  /** The number that the next command gets. */
  get cmdSN(): number {
    return this.#cmdSN;
  }

  get windowOpen(): boolean {
    return ahead(this.#cmdSN, this.#maxCmdSN) <= 0;
  }

  enterFullFeature(digests: Digests): void {
    this.#digests = this.#receiver.digests = digests;
    this.#receiver.maxData = limits.segment;
  }

  /** `data` is lent to the socket until `onSent`, which is not called if the connection fails. */
  send(header: Buffer, data: Uint8Array = NO_DATA, onSent?: () => void): void {
    if (this.#cause) return;
    const socket = this.#socket;
    const { length } = data;
    header.writeUIntBE(length, At.dataLength, 3);
    header.writeUInt32BE(this.#expStatSN, At.expStatSN);
    if (header[0] !== Opcode.dataOut) {
      header.writeUInt32BE(this.#cmdSN, At.cmdSN);
      if (!(header.readUInt8(0) & IMMEDIATE)) this.#cmdSN = (this.#cmdSN + 1) >>> 0;
    }
    // All that is sent in one turn leaves in one system call.
    if (!socket.writableCorked) {
      socket.cork();
      process.nextTick(uncork, socket);
    }
    const parts: Uint8Array[] = [header];
    if (this.#digests.header) parts.push(digestBytes(crc32c(header)));
    if (length > 0) {
      const padding = length % 4 === 0 ? NO_DATA : Buffer.alloc(padded(length) - length);
      parts.push(data);
      if (padding.length > 0) parts.push(padding);
      if (this.#digests.data)
        parts.push(digestBytes(crc32c(padding, 0, padding.length, crc32c(data))));
    }
    const last = parts.pop() as Uint8Array;
    for (const part of parts) socket.write(part);
    socket.write(last, onSent && ((error) => error || onSent()));
  }

  close(cause: Error): void {
    this.#cause ??= cause;
    this.#receiver.stop();
    this.#socket.destroy();
  }

  #noteNumbers({ opcode, flags, tag, header }: Pdu): void {
    const max = header.readUInt32BE(At.maxCmdSN);
    const valid = ahead(max, header.readUInt32BE(At.expCmdSN)) >= -1;
    if (valid && ahead(max, this.#maxCmdSN) > 0) this.#maxCmdSN = max;
    const unnumbered =
      opcode === Opcode.r2t ||
      (opcode === Opcode.dataIn && !(flags & HAS_STATUS)) ||
      (opcode === Opcode.nopIn && tag === NO_TAG);
    if (!unnumbered) this.#expStatSN = (header.readUInt32BE(At.statSN) + 1) >>> 0;
  }
}

const uncork = (socket: Socket): void => socket.uncork();

function digestBytes(digest: number): Buffer {
  const bytes = Buffer.allocUnsafe(DIGEST_BYTES);
  bytes.writeUInt32LE(digest);
  return bytes;
}
