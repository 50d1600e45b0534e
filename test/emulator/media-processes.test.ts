import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { attachUnit, insertMedium } from '../../src/index.js';
import { hex, node, root, scratch } from '../support/index.js';
import { ready, repeat } from './support.js';

function script(body) {
  const library = pathToFileURL(join(root, 'dist/index.js'));
  writeFileSync(scratch('script.mjs'), `import { open } from '${library}';\n${body}`);
  return scratch('script.mjs');
}

test('kill -9 during writes loses no acknowledged WORM block', async () => {
  // Odd blocks are zeros, which only the map tells from blank ones.
  const path = script(`
    import { writeSync } from 'node:fs';
    const device = await open('emu:worm');
    for (let lba = Number(process.argv[2]); ; lba++) {
      await device.write(Buffer.alloc(512, lba % 2 ? 0 : 0x5a), lba * 512);
      writeSync(1, lba + '\\n');
    }`);
  for (const [round, enough] of [3, 20, 50].entries()) {
    const child = spawn(process.execPath, [path, `${round * 0x10000}`], {
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    let output = '';
    child.stdout.on('data', (chunk) => {
      output += chunk;
      if (output.split('\n').length > enough) child.kill('SIGKILL');
    });
    expect((await once(child, 'close'))[1]).toBe('SIGKILL');
    const { ask, close } = await ready('emu:worm');
    const at = (lba) => `${hex([lba >> 16, (lba >> 8) & 255, lba & 255])} 01 00`;
    const acknowledged = output.trim().split('\n').map(Number);
    for (const lba of acknowledged) {
      expect(await ask(`08 ${at(lba)}`)).toBe(repeat(lba % 2 ? '00' : '5a', 512));
      expect(await ask(`0a ${at(lba)}`, repeat('ff', 512))).toBe('08/00/00');
    }
    expect(await ask(`0a ${at(acknowledged.at(-1) + 2)}`, repeat('ff', 512))).toBe('');
    await close();
  }
});

test('a sparse 4 TiB disk and a full CD are read in under 150 MB', async () => {
  for (const [name, size] of [
    ['big.img', 2 ** 42],
    ['full.iso', 360_000 * 2048],
  ]) {
    writeFileSync(scratch(name), '');
    truncateSync(scratch(name), size);
  }
  await attachUnit('big', { type: 'disk', image: scratch('big.img') });
  await insertMedium('cdrom', scratch('full.iso'));
  const { stdout, stderr } = node(
    script(`
    const devices = [await open('emu:big'), await open('emu:cdrom')];
    const buffer = Buffer.alloc(1 << 20);
    let bytes = 0;
    for (let step = 1; step <= 200; step++) {
      for (const device of devices) {
        bytes += await device.read(buffer, Number(device.capacity.bytes) - step * buffer.length);
      }
    }
    // Linux's maxRSS starts at the parent's size.
    const { existsSync, readFileSync } = await import('node:fs');
    const status = existsSync('/proc/self') && readFileSync('/proc/self/status', 'utf8');
    const peak = status ? parseInt(status.split('VmHWM:')[1]) : process.resourceUsage().maxRSS;
    console.log(bytes, peak * 1024);`),
    [],
  );
  const [bytes, peak] = stdout.split(' ').map(Number);
  expect([stderr, bytes]).toEqual(['', 400 << 20]);
  expect(peak).toBeLessThan(150e6);
});
