// Enforces the directions in docs/architecture.md, that no files import each other in a circle,
// and that only the command line prints or exits.
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';

const transport = 'src/driver/transport.';
/** The list of vendors and their interface, but no maker's own folder. */
const vendors = ['src/vendors/index.', 'src/vendors/vendor.'];
const library = [
  ...vendors,
  'src/files/',
  'src/gate/',
  'src/iscsi/',
  'src/driver/',
  'src/tools/',
  'src/open.',
  'src/recording/',
  'src/linux/',
  'src/emulator/',
];

/** What each room may import besides itself and src/protocol. The first match names the room. */
const rooms = {
  'src/protocol/': [],
  'src/files/': ['src/linux/output-disk.'],
  'src/locks/': [],
  'src/vendors/': [],
  'src/driver/': vendors,
  'src/linux/': [transport],
  'src/gate/': [transport, ...vendors, 'src/linux/'],
  'src/emulator/media/': [],
  'src/emulator/targets/': ['src/emulator/media/'],
  'src/emulator/machine/': ['src/locks/', 'src/emulator/targets/', 'src/emulator/media/'],
  'src/emulator/bus/': ['src/emulator/targets/'],
  'src/emulator/host/': [transport, 'src/emulator/bus/'],
  'src/emulator/iscsi/': [
    'src/iscsi/',
    'src/locks/',
    'src/emulator/machine/',
    'src/emulator/targets/',
  ],
  'src/emulator/': [transport],
  'src/iscsi/': [transport, 'src/locks/'],
  'src/recording/': [transport, 'src/files/'],
  'src/open.': [
    'src/iscsi/',
    'src/recording/',
    'src/gate/',
    'src/driver/',
    'src/linux/',
    'src/emulator/',
  ],
  'src/tools/': library,
  'src/index.': library,
  'src/cli/': library,
  'commands/': [...library, 'src/cli/'],
};
const mayPrint = ['src/cli/', 'commands/'];

/** Every module that the file names, type-only and dynamic imports included. */
function specifiersIn(source) {
  const found = source.matchAll(/(?:\bfrom |\bimport\(?\s*)['`]([^'`]+)['`]/g);
  return [...found].map(([, specifier]) => specifier);
}

/** Who may import a file in a maker's folder from outside it, by that file's name. */
const vendorImporters = {
  'index.js': ['src/vendors/list.ts'],
  'exports.js': ['src/index.ts'],
  'emulated-identity.js': ['src/emulator/machine/unit-types.ts', 'src/emulator/memory-machine.ts'],
  'emulated-drive.js': ['src/emulator/machine/unit-types.ts', 'src/emulator/memory-machine.ts'],
};

function mayImport(file, target, allowed) {
  const [, folder, name] = target.match(/^(src\/vendors\/[^/]+\/)(.+)/) ?? [];
  if (folder) return file.startsWith(folder) || Boolean(vendorImporters[name]?.includes(file));
  const isEmulatedDrive = /^src\/vendors\/[^/]+\/emulated-drive\.ts$/.test(file);
  const more = isEmulatedDrive ? ['src/emulator/targets/', 'src/emulator/media/'] : [];
  return [...allowed, ...more].some((prefix) => target.startsWith(prefix));
}

function problemsIn(file, source) {
  const room = Object.keys(rooms).find((prefix) => file.startsWith(prefix));
  if (!room) return ['is in no room'];
  const allowed = [room, 'src/protocol/', ...rooms[room]];
  const problems = [];
  for (const specifier of specifiersIn(source)) {
    const target = posix.join(posix.dirname(file), specifier);
    const wrong = specifier.startsWith('.')
      ? !mayImport(file, target, allowed)
      : room === 'src/protocol/' && specifier.startsWith('node:');
    if (wrong) problems.push(`may not import ${specifier}`);
  }
  const [output] = source.match(/\bconsole\.\w+|\bprocess\.(stdout|stderr|exit\w*)/) ?? [];
  if (output && !mayPrint.includes(room)) problems.push(`may not use ${output}`);
  return problems;
}

/** Walks the imports depth first, and gives the path of each import that leads back. */
function circlesIn(sources) {
  const circles = [];
  const visited = new Set();
  function visit(file, path) {
    if (path.includes(file)) circles.push([...path.slice(path.indexOf(file)), file]);
    if (visited.has(file) || !sources.has(file)) return;
    visited.add(file);
    for (const specifier of new Set(specifiersIn(sources.get(file)))) {
      const target = posix.join(posix.dirname(file), specifier).replace(/\.js$/, '.ts');
      if (specifier.startsWith('.')) visit(target, [...path, file]);
    }
  }
  for (const file of sources.keys()) visit(file, []);
  return circles;
}

const files = ['src', 'commands']
  .flatMap((top) => readdirSync(top, { recursive: true }).map((name) => `${top}/${name}`))
  .filter((file) => file.endsWith('.ts'));
const sources = new Map(files.sort().map((file) => [file, readFileSync(file, 'utf8')]));
const problems = [
  ...[...sources].flatMap(([file, source]) =>
    problemsIn(file, source).map((problem) => `${file} ${problem}`),
  ),
  ...circlesIn(sources).map((circle) => `a circle of imports: ${circle.join(' → ')}`),
];
console.log(problems.join('\n') || `The imports of ${files.length} files follow the arrows.`);
process.exitCode = problems.length > 0 ? 1 : 0;
