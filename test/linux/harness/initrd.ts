import {
  chmodSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { basename, join } from 'node:path';
import { buildSync } from 'esbuild';
import { root } from '../../support/index.js';
import { host, locate } from './host-tools.js';
import type { Kernel } from './kernel.js';

const BOOT_MODULES = [
  ...['virtio_pci', 'virtio_console', '9pnet_virtio', '9p', 'overlay'],
  ...['sg', 'sd_mod', 'sr_mod', 'virtio_scsi', 'xhci_pci', 'usb_storage'],
];

const here = (name: string): string => join(root, 'test/linux/harness', name);
const readJson = (name: string) => JSON.parse(readFileSync(join(root, name), 'utf8'));
const quote = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/** The built package and its run-time dependencies, owned by root and readable by all. */
function archivePackage(path: string): void {
  const dependencies = Object.entries<{ dev?: boolean }>(readJson('package-lock.json').packages)
    .filter(([name, { dev }]) => name !== '' && !dev)
    .map(([name]) => name);
  const names = ['package.json', ...readJson('package.json').files, ...dependencies];
  const flags = [
    '--dereference',
    '--hard-dereference',
    '--owner=0',
    '--group=0',
    '--mode=a+rX,go-w',
  ];
  const present = names.filter((name) => existsSync(join(root, name)));
  host('tar', ['-cf', path, ...flags, ...present], { cwd: root });
}

/** Writes the archive that the kernel starts from into `folder`, and gives its path. */
export function buildInitrd(folder: string, kernel: Kernel): string {
  const tree = join(folder, 'tree');
  for (const name of ['bin', 'modules']) mkdirSync(join(tree, name), { recursive: true });
  copyFileSync(locate('busybox'), join(tree, 'bin/busybox'));
  copyFileSync(here('init.sh'), join(tree, 'init'));
  chmodSync(join(tree, 'init'), 0o755);
  for (const [order, file] of kernel.moduleFiles(BOOT_MODULES).entries()) {
    copyFileSync(file, join(tree, 'modules', `${100 + order}-${basename(file)}`));
  }
  writeFileSync(
    join(tree, 'settings'),
    `NODE=${quote(realpathSync(process.execPath))} MODULES=${quote(realpathSync(kernel.modules))}`,
  );
  buildSync({
    entryPoints: [here('agent.ts')],
    outfile: join(tree, 'agent.mjs'),
    bundle: true,
    platform: 'node',
    format: 'esm',
  });
  archivePackage(join(tree, 'package.tar'));

  const initrd = join(folder, 'initrd');
  const input = readdirSync(tree, { recursive: true }).sort().join('\n');
  host('cpio', ['--create', '--format=newc', '--owner=0:0', '-O', initrd], { cwd: tree, input });
  rmSync(tree, { recursive: true });
  return initrd;
}
