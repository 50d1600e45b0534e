import { bigEndian, zeros } from '../layout.js';
import type { EmulatedModePage } from '../mode-pages.js';
import type { StateStore } from '../state.js';

const KB_PER_SECOND_AT_40X = 7056;

/** Play commands return at once. The left and right channels go to two ports, at full volume. */
export const audioControlPage: EmulatedModePage = {
  code: 0x0e,
  defaults: [0x04, ...zeros(4), 75, 0x01, 0xff, 0x02, 0xff, ...zeros(4)],
  changeable: [...zeros(6), 0x0f, 0xff, 0x0f, 0xff],
};

export function capabilitiesPage(store: StateStore): EmulatedModePage {
  const speed = bigEndian(KB_PER_SECOND_AT_40X, 2);
  return {
    code: 0x2a,
    get defaults() {
      return [
        ...[0x03, 0x00], // Reads CD-R and CD-RW, and writes nothing.
        0x71, // Plays audio; reads both forms of mode 2, and several sessions.
        0x77, // Reads audio accurately, with R to W, C2 pointers, ISRC and catalogue number.
        0x29 | (store.current.locked ? 0x02 : 0), // A tray that ejects and locks.
        0x03, // Each channel has its own volume and mute.
        ...[...speed, ...bigEndian(256, 2)], // The top speed, and the steps of volume.
        ...[...zeros(2), ...speed, ...zeros(6)], // No buffer; the present speed.
      ];
    },
  };
}
