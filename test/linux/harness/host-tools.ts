import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** Each program that the guest tests need, and its Debian package. */
const packages = {
  'qemu-system-x86_64': 'qemu-system-x86',
  busybox: 'busybox-static',
  cpio: 'cpio',
  depmod: 'kmod',
  modprobe: 'kmod',
  genisoimage: 'genisoimage',
  sg_inq: 'sg3-utils',
  mke2fs: 'e2fsprogs',
  perl: 'perl-base',
  tar: 'tar',
};

const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', '/sbin'];

export const locate = (program: string): string | undefined =>
  folders.map((folder) => join(folder, program)).find((path) => existsSync(path));

/** Runs a program on the host and gives its output. */
export function host(program: string, args: string[], options: object = {}): string {
  return execFileSync(locate(program) ?? program, args, {
    encoding: 'utf8',
    stdio: 'pipe',
    ...options,
  });
}

export function requireHostTools(): void {
  if (process.platform !== 'linux' || process.arch !== 'x64') {
    throw new Error("The guest runs the host's own programs, so it needs Debian on x86-64.");
  }
  const missing = Object.entries(packages).flatMap(([program, name]) =>
    locate(program) ? [] : [name],
  );
  if (missing.length > 0) {
    const names = [...new Set(missing)].join(' ');
    throw new Error(`The guest tests need more Debian packages. Run: apt-get install ${names}`);
  }
}
