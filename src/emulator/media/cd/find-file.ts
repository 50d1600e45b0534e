import { readdirSync, statSync } from 'node:fs';
import { dirname, join, parse } from 'node:path';
import { MalformedError, ScsiError } from '../../../protocol/errors.js';
import { extensionOf, hasForeignName } from './foreign.js';

const AUDIO = ['wav', 'wave', 'aif', 'aiff', 'aifc', 'flac'];

export const hasAudioName = (path: string): boolean => AUDIO.includes(extensionOf(path));

export const hasFlacName = (path: string): boolean => extensionOf(path) === 'flac';

const fold = (name: string): string => name.trim().normalize('NFC').toLowerCase();

/** Finds the files that a sheet names, as the system that it was written on would. */
export class FileFinder {
  readonly #folder: string;
  readonly #listings = new Map<string, string[]>();

  constructor(sheetPath: string) {
    this.#folder = dirname(sheetPath);
  }

  find(name: string): string {
    const [path, ...others] = this.matches(name);
    if (path === undefined) {
      throw new ScsiError('ENOENT', `the file "${name}" is missing from ${this.#folder}`, {
        hint: 'Put it beside the sheet. If it was renamed, correct the FILE line.',
      });
    }
    if (others.length === 0) return path;
    throw new MalformedError(
      `"${name}" is ambiguous: it matches ${[path, ...others].join(' and ')}`,
      {
        hint: 'Write the exact name on the FILE line.',
      },
    );
  }

  /** The best matches. A file that needs converting is returned only if nothing else matches. */
  matches(name: string): string[] {
    const named = this.#search(name, (folder, last) => this.#named(folder, last));
    if (named.length > 0 && !hasForeignName(name)) return named;
    const kin = this.#search(name, (folder, last) => this.#converted(folder, last));
    const readable = kin.filter((path) => !hasForeignName(path));
    const unpacked = readable.filter((path) => !hasFlacName(path));
    return [unpacked, readable, named].find((paths) => paths.length > 0) ?? kin.slice(0, 1);
  }

  /** Tries the whole path, then less and less of it, down to the last part beside the sheet. */
  #search(name: string, pick: (folder: string, last: string) => string[]): string[] {
    const parts = name
      .replace(/^[a-z]:/i, '')
      .split(/[\\/]+/)
      .filter(Boolean)
      .slice(-32);
    const routes = parts.map((_, skip) => ({ from: this.#folder, steps: parts.slice(skip) }));
    if (name.startsWith('/')) routes.unshift({ from: '/', steps: parts });
    // Here a backslash or a colon may be part of a name.
    if (!name.includes('/')) routes.unshift({ from: this.#folder, steps: [name] });
    for (const { from, steps } of routes) {
      let folders = [from];
      for (const step of steps.slice(0, -1)) {
        folders = folders.flatMap((folder) => this.#named(folder, step)).slice(0, 8);
      }
      const found = folders.flatMap((folder) => pick(folder, steps.at(-1) ?? ''));
      const files = found.filter((path) => kindOf(path) === 'file');
      if (files.length > 0) return files;
    }
    return [];
  }

  #named(folder: string, name: string): string[] {
    if (kindOf(join(folder, name))) return [join(folder, name)];
    const wanted = fold(name);
    const alike = this.#list(folder).filter((entry) => fold(entry) === wanted);
    const sameCase = alike.filter((entry) => entry.normalize() === name.normalize());
    return (sameCase.length > 0 ? sameCase : alike).map((entry) => join(folder, entry));
  }

  /** People compress or unpack the files of a rip, and leave its sheet as it was. */
  #converted(folder: string, name: string): string[] {
    const isAudio = hasAudioName(name) || hasForeignName(name);
    const [whole, stem] = [fold(name), fold(parse(name).name)];
    return this.#list(folder)
      .filter((entry) => {
        const entryStem = fold(parse(entry).name);
        if ((hasForeignName(entry) || hasFlacName(entry)) && entryStem === whole) return true;
        return isAudio && entryStem === stem && (hasAudioName(entry) || hasForeignName(entry));
      })
      .map((entry) => join(folder, entry));
  }

  #list(folder: string): string[] {
    const entries = this.#listings.get(folder) ?? listFolder(folder);
    this.#listings.set(folder, entries);
    return entries;
  }
}

export function listFolder(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}

function kindOf(path: string): 'file' | 'folder' | undefined {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats && (stats.isDirectory() ? 'folder' : 'file');
  } catch {
    return undefined;
  }
}
