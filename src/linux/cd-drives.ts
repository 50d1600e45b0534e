import { existsSync, readdirSync } from 'node:fs';

/** The block nodes of this machine's CD drives. */
export function listCdDrives(): string[] {
  const names = existsSync('/sys/block') ? readdirSync('/sys/block') : [];
  return names.filter((name) => /^sr\d+$/.test(name)).map((name) => `/dev/${name}`);
}
