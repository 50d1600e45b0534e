import { constants, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, it, vi } from 'vitest';
import { flockExclusive } from '../../src/linux/locks.js';
import { openPort } from '../../src/linux/route.js';
import { LinuxTransport } from '../../src/linux/transport.js';
import { ScsiError } from '../../src/protocol/errors.js';

const { SG, BLOCK, open, portOn } = vi.hoisted(() => {
  const open = new Set<number>();
  const execute = async () => ({ status: 0, count: 0, sense: new Uint8Array(0) });
  const portOn = (fd: number) => {
    open.add(fd);
    return { fd, channel: { execute, dispose() {} } };
  };
  return { SG: 3, BLOCK: 4, open, portOn };
});
vi.mock('../../src/linux/locks.js', async (original) => ({
  ...(await original<object>()),
  flockExclusive: vi.fn(),
  tryFlock: () => true,
}));
vi.mock('../../src/linux/claim.js', () => ({
  claim: async () => ({ fd: BLOCK, release: async () => open.delete(BLOCK) }),
  readOnlyRefusal: async () => undefined,
}));
vi.mock('../../src/linux/route.js', async (original) => ({
  ...(await original<object>()),
  portOn,
  openPort: vi.fn(async () => portOn(SG)),
  closePort: async (port?: { fd: number }) => port && open.delete(port.fd),
  maxTransferOf: () => 65536,
}));

const folder = mkdtempSync(join(tmpdir(), 'holds-'));
afterAll(() => rmSync(folder, { recursive: true }));

async function diskInCommandMode(removable: 0 | 1) {
  open.clear();
  writeFileSync(join(folder, 'removable'), `${removable}\n`);
  const sg = { kind: 'char', number: '21:0', path: '/dev/sg0', folder } as const;
  const block = { kind: 'block', number: '8:0', path: '/dev/sda', folder } as const;
  const unit = { path: sg.path, folder, sg, block };
  const transport = new LinuxTransport(unit, { node: sg, access: constants.O_RDWR }, portOn(SG));
  await transport.hold('exclusive');
  const send = (cdb: string) =>
    transport.execute({
      cdb: Buffer.from(cdb, 'hex'),
      direction: 'none',
      data: new Uint8Array(0),
      effect: 'control',
      timeoutMs: 1000,
      disconnect: true,
    });
  return { transport, send };
}

const PREVENT = '1e0000000100';
const READY = '000000000000';

it('keeps mounts out of a fixed disk across a PREVENT', async () => {
  await (await diskInCommandMode(0)).send(PREVENT);
  expect(open).toEqual(new Set([SG, BLOCK]));
});

it('sends nothing after a PREVENT until it has the whole lock back', async () => {
  const { send } = await diskInCommandMode(1);
  await send(PREVENT);
  expect(open).toEqual(new Set([SG]));
  const busy = new ScsiError('EBUSY', 'open elsewhere');
  vi.mocked(flockExclusive).mockRejectedValueOnce(busy).mockRejectedValueOnce(busy);
  await expect(send(READY)).rejects.toBe(busy);
  await expect(send(READY)).rejects.toBe(busy);
  await send(READY);
  expect(open).toEqual(new Set([SG, BLOCK]));
});

it.each(['EBUSY', 'ENOENT'])('leaves command mode although reopening is %s', async (code) => {
  const { transport, send } = await diskInCommandMode(1);
  vi.mocked(openPort).mockRejectedValueOnce(new ScsiError(code, 'cannot open'));
  await transport.hold('shared');
  expect(open.size).toBe(0);
  await expect(send(READY)).rejects.toMatchObject({ code });
});
