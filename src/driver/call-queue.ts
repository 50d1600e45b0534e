interface Call {
  /** Asked when the call reaches the head of the queue, since earlier calls may change the answer. */
  alone(): boolean;
  start(): void;
}

/** Starts a handle's calls in the order they were made. Some overlap; some must run alone. */
export class CallQueue {
  readonly #waiting: Call[] = [];
  #running = 0;
  #runningAlone = false;

  async run<Result>(alone: () => boolean, job: () => Promise<Result> | Result): Promise<Result> {
    if (this.#waiting.length > 0 || !this.#admit(alone)) {
      await new Promise<void>((start) => this.#waiting.push({ alone, start }));
    }
    try {
      return await job();
    } finally {
      this.#running--;
      while (this.#waiting[0] && this.#admit(this.#waiting[0].alone))
        this.#waiting.shift()?.start();
    }
  }

  #admit(alone: () => boolean): boolean {
    if (this.#running > 0 && (this.#runningAlone || alone())) return false;
    this.#runningAlone = alone();
    this.#running++;
    return true;
  }
}
