// Giving up on a unit that has gone silent.
import { type Transport, wrapped } from '../../driver/transport.js';
import { TimeoutError } from '../../protocol/errors.js';

/**
 * At the limit it stops waiting for the command. A timeout in the kernel would instead start its
 * error handling, which may reset the bus under the other units.
 */
export class SilenceWatch {
  /** Set once the unit has been given up. */
  error: TimeoutError | undefined;
  readonly #waiting = new Set<(error: TimeoutError) => void>();

  constructor(
    private readonly name: string,
    private readonly limitMs: number,
  ) {}

  /** `connect`, giving a transport that is watched. */
  around<Args extends unknown[]>(connect: (...args: Args) => Promise<Transport>): typeof connect {
    return (...args) => this.#watch(connect(...args));
  }

  async #watch(connecting: Promise<Transport>): Promise<Transport> {
    const inner = await this.#within(this.limitMs, connecting).catch((error: unknown) => {
      connecting.then((late) => late.close()).catch(() => {});
      throw error;
    });
    return wrapped(
      inner,
      (request) => {
        if (this.error) return Promise.reject(this.error);
        // A command that changes something, such as a format, first gets all the time it asks for.
        const ownMs = request.effect === 'query' ? 0 : request.timeoutMs;
        return this.#within(ownMs + this.limitMs, inner.execute(request));
      },
      async () => (this.error ? void inner.close().catch(() => {}) : inner.close()),
    );
  }

  #within<Result>(ms: number, work: Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => this.#giveUp(ms), Math.min(ms, 2 ** 31 - 1));
      const end = (): void => {
        clearTimeout(timer);
        this.#waiting.delete(fail);
      };
      const fail = (error: unknown): void => {
        end();
        reject(error);
      };
      this.#waiting.add(fail);
      work.then((result) => {
        end();
        resolve(result);
      }, fail);
    });
  }

  #giveUp(ms: number): void {
    this.error = new TimeoutError(`${this.name} did not answer within ${ms / 1000} s`, {
      hint: 'If it is only slow, allow it more time.',
    });
    for (const fail of this.#waiting) fail(this.error);
  }
}
