/**
 * Starts the executable. scripts/package.js copies this function's text into it, so it must use
 * nothing outside itself.
 */
export function startExecutable(require, path, runBundle) {
  const asset = (name) => require('node:sea').getAsset(name, 'utf8');
  if (process.argv[2] === '--licenses') {
    process.stdout.on('error', ({ code }) => process.exit(code === 'EPIPE' ? 0 : 99));
    process.stdout.write(asset('notices'));
  } else if (process.env.SCSI_DEBUG === '1') {
    process.setSourceMapsEnabled(true);
    const name = '//# sourceURL=file:///scsi-toolkit/dist/scsi-debug.cjs';
    // Outside a file, Node applies a source map only to code from eval, which needs that name.
    const run = new Function('require', '__filename', 'code', 'eval(code)');
    run(require, path, `${asset('debug')}\n${name}`);
  } else runBundle();
}
