/** Reuses large buffers, of which the garbage collector would let many pile up. */
export class BufferPool {
  readonly #size: number;
  readonly #maxSpare: number;
  readonly #spare: Buffer[] = [];

  constructor(size: number, maxSpare: number) {
    this.#size = size;
    this.#maxSpare = maxSpare;
  }

  take(): Buffer {
    return this.#spare.pop() ?? Buffer.allocUnsafeSlow(this.#size);
  }

  give(buffer: Buffer): void {
    if (this.#spare.length < this.#maxSpare) this.#spare.push(buffer);
  }
}
