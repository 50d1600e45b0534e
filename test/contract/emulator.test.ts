import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, test } from 'vitest';
import { open, SIOC_CMD_MODE, startStopUnit } from '../../src/index.js';
import { root } from '../support/index.js';
import { type Rig, runCase } from './rig.js';
import { groups } from './suite.js';

const rig: Rig = {
  disk: 'emu:disk',
  diskBlocks: 2 ** 21,
  absent: 'emu:6:7',
  async emptyDrive() {
    await using device = await open('emu:cdrom');
    await device.ioctl(SIOC_CMD_MODE, 1);
    await device.send(startStopUnit({ loadEject: true }));
    return 'emu:cdrom';
  },
  attention: {
    unit: 'emu:cdrom',
    async raise(device) {
      await device.send(startStopUnit({ loadEject: true }));
      await device.send(startStopUnit({ loadEject: true, start: true }));
    },
  },
  library: pathToFileURL(join(root, 'dist/index.js')).href,
  open: (name) => open(name),
};

describe('the contract on the emulator, as root', () => {
  test.each(Object.entries(groups.privileged))('%s', (_, body) => runCase(rig, body));
});

describe('the contract on the emulator, as an ordinary user', () => {
  const user: Rig = { ...rig, open: (name) => open(name, { uid: 1000 }) };
  test.each(Object.entries(groups.unprivileged))('%s', (_, body) => runCase(user, body));
});
