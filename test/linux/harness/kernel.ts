import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { host } from './host-tools.js';

export interface Kernel {
  image: string;
  /** The folder that belongs at /lib/modules/VERSION. */
  modules: string;
  /** The files of these modules and of those that they need, in loading order. */
  moduleFiles(names: string[]): string[];
}

/** The series of Linux to boot, such as 6.12. If absent, Debian's default. */
export const kernelSeries = process.env.SCSI_GUEST_KERNEL || undefined;

const metapackage = kernelSeries ? `linux-image-${kernelSeries}-amd64` : 'linux-image-amd64';

/** Debian's kernel, unpacked into the cache on first use. Nothing is installed. */
export function cachedKernel(): Kernel {
  const cache = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'scsi-toolkit');
  const folder = join(cache, kernelSeries ? `guest-kernel-1-${kernelSeries}` : 'guest-kernel-1');
  if (!existsSync(folder)) download(cache, folder);
  const version = versionIn(folder);
  return {
    image: join(folder, `boot/vmlinuz-${version}`),
    modules: join(folder, 'lib/modules', version),
    moduleFiles(names) {
      const plan = host('modprobe', ['-d', folder, '-S', version, '-aD', ...names]);
      return [...new Set(plan.match(/(?<=^insmod ).*\.ko\S*/gm))];
    },
  };
}

const versionIn = (folder: string): string => readdirSync(join(folder, 'lib/modules'))[0];

function download(cache: string, folder: string): void {
  mkdirSync(cache, { recursive: true });
  const work = mkdtempSync(join(cache, 'download-'));
  try {
    const depends = host('apt-cache', ['depends', metapackage]);
    const name = /Depends: (linux-image-\S+)/.exec(depends)?.[1];
    if (!name) throw new Error(`apt knows no ${metapackage}`);
    host('apt-get', ['download', name], { cwd: work });
    const tree = join(work, 'tree');
    host('dpkg-deb', ['--extract', join(work, readdirSync(work)[0]), tree]);
    if (!existsSync(join(tree, 'lib'))) renameSync(join(tree, 'usr/lib'), join(tree, 'lib'));
    host('depmod', ['--basedir', tree, versionIn(tree)]);
    renameSync(tree, folder);
  } catch (cause) {
    // Another run may have filled the cache meanwhile.
    if (existsSync(folder)) return;
    throw new Error(`Cannot fetch ${metapackage} for the guest. Try: apt-get update`, { cause });
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}
