// Gathers the licences of what the bundles and the executable embed.
import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** In a bundle, the notices follow this line as comments. */
const NOTICES_MARK = '// Licences of the software in this file\n';

export function asComment(notices) {
  return `${NOTICES_MARK}${notices.trimEnd().replace(/^/gm, '// ')}\n`;
}

/** A bundle's code, and its notices as plain text. */
export function splitNotices(bundle) {
  const [code, comment] = bundle.split(NOTICES_MARK);
  return { code, notices: `${comment.replace(/^\/\/ /gm, '')}\n` };
}

/** The notices of every package that one of the bundled files belongs to. */
export function bundledNotices(files) {
  const folders = files.map((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0]);
  const notices = [...new Set(folders)].filter(Boolean).map(packageNotice);
  return [...new Set(notices)].sort().join('');
}

/** What the executable holds besides the bundle: Node, and koffi's addon with its headers. */
export function runtimeNotices() {
  const vendor = 'node_modules/koffi/vendor';
  return [
    notice(`Node.js ${process.versions.node}`, nodeLicence()),
    packageNotice('node_modules/koffi'),
    ...readdirSync(vendor).map((name) => notice(name, licenceIn(join(vendor, name)))),
  ].join('');
}

function notice(title, text) {
  return `===== ${title} =====\n\n${text.replaceAll('\r', '').trim()}\n\n`;
}

function packageNotice(folder) {
  const { name, version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const own = notice(`${name} ${version}`, licenceIn(folder));
  // Its licence file leaves out the terms of the C libraries that it is compiled from.
  if (name !== 'libflacjs') return own;
  return (
    own +
    notice('libFLAC and libogg', readFileSync(new URL('xiph-licence.txt', import.meta.url), 'utf8'))
  );
}

function licenceIn(folder) {
  const names = readdirSync(folder).filter((name) => /^(licen[cs]e|copying|notice)/i.test(name));
  if (names.length === 0)
    throw new Error(`${folder} has no licence file, so it cannot be embedded.`);
  return names.map((name) => readFileSync(join(folder, name), 'utf8')).join('\n');
}

/** Node's own archives keep it at the top; distributions keep it with the docs. */
function nodeLicence() {
  const prefix = dirname(dirname(realpathSync(process.execPath)));
  const places = [
    'LICENSE',
    'share/doc/nodejs/LICENSE',
    'share/licenses/nodejs/LICENSE',
    'share/doc/nodejs/copyright',
  ].map((place) => join(prefix, place));
  const path = process.env.NODE_LICENSE ?? places.find((place) => existsSync(place));
  if (!path)
    throw new Error(`Node's licence is not under ${prefix}. Set NODE_LICENSE to its path.`);
  return readFileSync(path, 'utf8');
}
