import { describe, test } from 'vitest';
import { open, SIOC_CMD_MODE, serveEmulator, startStopUnit } from '../../src/index.js';
import { overIscsi } from './iscsi.js';
import { type Rig, runCase } from './rig.js';
import { groups } from './suite.js';

function rigFor({ units }): Rig {
  const urlOf = (name) => units.find(({ device }) => device === name).url;
  return {
    ...overIscsi,
    disk: urlOf('emu:disk'),
    diskBlocks: 2 ** 21,
    absent: urlOf('emu:disk').replace(/\d+$/, '7'),
    async emptyDrive() {
      await using device = await open(urlOf('emu:cdrom'));
      await device.ioctl(SIOC_CMD_MODE, 1);
      await device.send(startStopUnit({ loadEject: true }));
      return device.name;
    },
    attention: {
      unit: urlOf('emu:cdrom'),
      async raise(device) {
        await device.send(startStopUnit({ loadEject: true }));
        await device.send(startStopUnit({ loadEject: true, start: true }));
      },
    },
  };
}

describe('the contract over iSCSI, on our own server', () => {
  test.each(Object.entries(groups.privileged))('%s', async (_, body) => {
    const server = await serveEmulator({ port: 0 });
    try {
      await runCase(rigFor(server), body);
    } finally {
      await server.close();
    }
  });
});
