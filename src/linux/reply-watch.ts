import { syscalls, type Watch } from './syscalls.js';

/** After this many wake-ups with no reply, the unit is taken to be unplugged. */
const wakeUpsOfAnUnpluggedUnit = 100;
const unpluggedPollMs = 20;

export interface ReplyReader {
  /** Takes the replies that are ready on one descriptor. */
  collect(fd: number): void;
  /** The descriptor of each command in flight. */
  busyDescriptors(): number[];
  /** A timer has taken over, so other watches of the unit must stop too. */
  stopWatching(): void;
}

/** Wakes a reader when an sg node has replies, and keeps the process alive while some are due. */
export class ReplyWatch {
  private watch: Pick<Watch, 'ref' | 'unref' | 'close'> | undefined;
  private wakeUpsSinceReply = 0;
  private keepsAlive = false;

  constructor(
    private readonly fd: number,
    private readonly reader: ReplyReader,
  ) {}

  /** Does nothing if it has already started. */
  start(): void {
    if (this.watch) return;
    this.watch = syscalls().watch(this.fd, () => this.onReadable(this.fd));
    this.keepsAlive = true;
  }

  keepAlive(wanted: boolean): void {
    if (this.keepsAlive === wanted) return;
    this.keepsAlive = wanted;
    if (wanted) this.watch?.ref();
    else this.watch?.unref();
  }

  noteReply(): void {
    this.wakeUpsSinceReply = 0;
  }

  close(): void {
    this.watch?.close();
    this.watch = undefined;
    this.keepsAlive = false;
  }

  /** koffi calls back outside Node's callback scope, where no promise reaction would run. */
  readonly onReadable = (fd: number): void => void setImmediate(this.wake, fd);

  private readonly wake = (fd: number): void => {
    if (!this.watch) return;
    if (++this.wakeUpsSinceReply === wakeUpsOfAnUnpluggedUnit) this.watchByTimer();
    this.reader.collect(fd);
  };

  /** An unplugged unit always polls as readable, even before its last commands have ended. */
  private watchByTimer(): void {
    this.reader.stopWatching();
    this.watch?.close();
    const timer = setInterval(() => {
      for (const fd of this.reader.busyDescriptors()) this.wake(fd);
    }, unpluggedPollMs);
    this.watch = {
      ref: () => timer.ref(),
      unref: () => timer.unref(),
      close: () => clearInterval(timer),
    };
    this.keepsAlive = true;
  }
}
