import {
  type BusEvent,
  type BusPhase,
  HOST_ID,
  Line,
  type SignalsEvent,
} from '../../protocol/trace.js';
import { isWholeMessage, messageName, PHASE_LINES, phaseNames } from './codes.js';

/** Reads phases and messages off the signals, as a bus analyzer on the cable would. */
export class Analyzer {
  readonly #emit: (event: BusEvent) => void;
  #phase: BusPhase = 'BUS FREE';
  #target: number | undefined;
  #message: number[] = [];

  constructor(emit: (event: BusEvent) => void) {
    this.#emit = emit;
  }

  sample({ time, lines, data, burst }: SignalsEvent & { time: number }): void {
    const phase = this.#phaseOf(lines);
    if (phase !== this.#phase) {
      this.#phase = phase;
      this.#message = [];
      if (phase.endsWith('SELECTION')) this.#target = 31 - Math.clz32(data & ~(1 << HOST_ID));
      if (phase === 'BUS FREE' || phase === 'RESET') this.#target = undefined;
      this.#emit({
        type: 'phase',
        time,
        phase,
        target: this.#target,
        atn: (lines & Line.ATN) !== 0,
      });
    }
    if (burst === undefined || this.#target === undefined || !phase.startsWith('MESSAGE')) return;
    this.#message.push(data);
    if (!isWholeMessage(this.#message)) return;
    const bytes = this.#message.splice(0);
    const direction = lines & Line.IO ? 'in' : 'out';
    this.#emit({
      type: 'message',
      time,
      direction,
      target: this.#target,
      name: messageName(bytes),
      bytes,
    });
  }

  #phaseOf(lines: number): BusPhase {
    if (lines & Line.RST) return 'RESET';
    if (!(lines & (Line.BSY | Line.SEL))) return 'BUS FREE';
    if (!(lines & Line.BSY)) return lines & Line.IO ? 'RESELECTION' : 'SELECTION';
    if (lines & Line.REQ) return phaseNames[lines & PHASE_LINES] ?? this.#phase;
    return this.#phase === 'BUS FREE' ? 'ARBITRATION' : this.#phase;
  }
}
