// The two ways to the same emulated disks, whose media are image files.
import { traced } from '../../src/driver/tracing.js';
import { unitTypes } from '../../src/emulator/machine/unit-types.js';
import { openRawImage } from '../../src/emulator/media/raw-image.js';
import { MemoryMachine } from '../../src/emulator/memory-machine.js';
import { diskUnit } from '../../src/emulator/targets/disk/disk.js';
import { memoryStore } from '../../src/emulator/targets/state.js';
import {
  addFault,
  attachUnit,
  clearFaults,
  detachUnit,
  listFaults,
  serveEmulator,
} from '../../src/index.js';
import { connect } from '../../src/open.js';
import { busMishaps, iscsiMishaps } from './faults.js';
import { BLOCK } from './judge.js';
import { startRelay } from './relay.js';

// Each of `disks` has a `watch`, which wraps its unit below the faults, where commands really run.

async function bus(disks, { seed, trace }) {
  const machine = new MemoryMachine(seed, 2);
  if (trace) machine.stack.bus.listen(trace);
  const stores = disks.map(({ name, id, lun, image, blocks, watch }) => {
    const form = { blockSize: BLOCK, blocks, writeProtected: false, own: false };
    const store = openRawImage({ path: image, ...form });
    const identity = { vendor: 'EMULATED', product: name, revision: '1.0', serial: name };
    const unit = diskUnit({ identity, store: memoryStore(), luns: () => [lun] }, store);
    machine.attach(name, { id, lun, unit: watch(unit) });
    return store;
  });
  return {
    mishaps: busMishaps,
    async connect(name) {
      const transport = machine.connect(name, { uid: 0 });
      return trace ? traced(name, transport, trace) : transport;
    },
    addFault: (name, fault) => machine.find(name).faults.add(fault),
    listFaults: (name) => machine.find(name).faults.list(),
    clearFaults: (name) => machine.find(name).faults.clear(),
    checkIdle() {
      if (machine.stack.bus.lines !== 0 || machine.stack.host.dma.held !== 0)
        throw new Error('the bus or a DMA channel is still held');
    },
    messages: machine.messages,
    close() {
      for (const store of stores) store.close();
    },
  };
}

/** It uses the stored machine in `$SCSI_EMU_HOME`, which must be a new one. */
async function iscsi(disks) {
  // To make room on the bus.
  for (const name of ['cdrom', 'legacy-cdrom', 'mo']) await detachUnit(`emu:${name}`);
  for (const { name, id, lun, image } of disks)
    await attachUnit(name, { type: 'disk', id, lun, image, writable: true });
  const messages = [];
  const onNotice = (text) => messages.push(text) > 100 && messages.shift();
  const server = await serveEmulator({ port: 0, onNotice });
  const relay = await startRelay(server.port);
  const relayed = disks.at(-1).name;
  // The server builds a unit anew for each target that is logged in to.
  const { build } = unitTypes.disk;
  unitTypes.disk.build = async (context) => {
    const unit = await build(context);
    return disks.find(({ name }) => name === context.config.name)?.watch(unit) ?? unit;
  };
  return {
    mishaps: iscsiMishaps,
    /** In place of the driver's timeouts, while a command may get no answer. */
    hurriedMs: 5,
    relay: { ...relay, disk: relayed },
    connect(name) {
      const { url } = server.units.find(({ device }) => device === `emu:${name}`);
      return connect(name === relayed ? url.replace(`:${server.port}`, `:${relay.port}`) : url, {});
    },
    addFault: (name, fault) => addFault(`emu:${name}`, fault),
    listFaults: (name) => listFaults(`emu:${name}`),
    clearFaults: (name) => clearFaults(`emu:${name}`),
    messages,
    async close() {
      unitTypes.disk.build = build;
      relay.close();
      await server.close();
    },
  };
}

export const paths = { bus, iscsi };
