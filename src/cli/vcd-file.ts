import { closeSync, openSync, statSync, writeFileSync } from 'node:fs';
import { fileError } from '../files/file-error.js';
import { isSgNode } from '../files/sg-node.js';
import { UsageError } from '../protocol/errors.js';
import { Line, type SignalsEvent } from '../protocol/trace.js';

/** sigrok makes a sample of every tick: at 1 ns, one 5 s timeout would be 5,000 million. */
const TICK_NS = 100;
const FLUSH_AT = 1 << 16;

const DATA_SHIFT = 9;
const PARITY = 1 << (DATA_SHIFT + 8);

// One bit each, because sigrok skips vectors. A code is a letter: `$` and `#` confuse readers.
const wires = [
  ...(['BSY', 'SEL', 'ATN', 'RST', 'MSG', 'CD', 'IO', 'REQ', 'ACK'] as const).map((name) => ({
    name,
    mask: Line[name],
  })),
  ...Array.from({ length: 8 }, (_, bit) => ({ name: `DB${bit}`, mask: 1 << (DATA_SHIFT + bit) })),
  { name: 'DBP', mask: PARITY },
].map((wire, index) => ({ ...wire, code: String.fromCharCode(0x41 + index) }));

const header = `$version scsi-toolkit $end
$comment 1 is asserted. One REQ/ACK handshake may stand for a burst of bytes. $end
$timescale ${TICK_NS} ns $end
$scope module scsi $end
${wires.map(({ code, name }) => `$var wire 1 ${code} ${name} $end`).join('\n')}
$upscope $end
$enddefinitions $end
#0
${wires.map(({ code }) => `0${code}`).join('\n')}
`;

/** Streams the bus's signals into a Value Change Dump (IEEE 1364). */
export class VcdFile {
  readonly #path: string;
  readonly #descriptor: number;
  #pending = '';
  #levels = 0;
  #tick = 0;
  #failure: unknown;

  /** Writes the header at once, so that a file that cannot be written shows before any command. */
  constructor(path: string) {
    this.#path = path;
    try {
      refuseDevice(path);
      this.#descriptor = openSync(path, 'w');
      writeFileSync(this.#descriptor, header);
    } catch (error) {
      throw fileError(error, `write ${path}`);
    }
  }

  /** Never throws: a full disk must not break off a command halfway. `close` reports it. */
  add({ time, lines, data, parity }: SignalsEvent & { time: number }): void {
    const levels = lines | (data << DATA_SHIFT) | (parity ? PARITY : 0);
    const changed = levels ^ this.#levels;
    if (changed === 0) return;
    this.#levels = levels;
    // Changes within one tick are spread out, or a viewer would show only the last.
    this.#tick = Math.max(this.#tick + 1, Math.round(time / TICK_NS));
    this.#pending += `#${this.#tick}\n`;
    for (const { mask, code } of wires)
      if (changed & mask) this.#pending += `${levels & mask ? 1 : 0}${code}\n`;
    if (this.#pending.length >= FLUSH_AT) this.#flush();
  }

  close(): void {
    // Readers draw a level only up to the next time stamp.
    this.#pending += `#${this.#tick + 1}\n`;
    this.#flush();
    closeSync(this.#descriptor);
    if (this.#failure) throw fileError(this.#failure, `write all of the trace to ${this.#path}`);
  }

  #flush(): void {
    try {
      if (!this.#failure) writeFileSync(this.#descriptor, this.#pending);
    } catch (error) {
      this.#failure = error;
    }
    this.#pending = '';
  }
}

/** With the file's name forgotten, the option takes the device's. */
function refuseDevice(path: string): void {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (path.startsWith('emu:') || stats?.isBlockDevice() || (stats && isSgNode(stats))) {
    throw new UsageError(`--trace-vcd needs a file to write, and ${path} is a device`, {
      hint: 'Put a file name after it, as in --trace-vcd bus.vcd.',
    });
  }
}
