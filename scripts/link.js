/**
 * Starts the command from its chunks, running each one once, when it is first required.
 * The build copies this function's text into dist/scsi.cjs, so it must use nothing outside itself.
 */
export function link(findChunk, nodeRequire, bundle) {
  // Node takes a millisecond or more to load each of these, and most runs import them in vain.
  const slowToLoad = /^(node:)?(assert|child_process|crypto|net|os|perf_hooks|\w+\/promises)$/;
  const modules = new Map();
  const core = new Map(findChunk('core'));
  const bundleUrl = () => nodeRequire('node:url').pathToFileURL(bundle).href;

  function onFirstUse(name) {
    let loaded;
    const load = () => (loaded ??= nodeRequire(name));
    return new Proxy(
      {},
      {
        get: (_, key) => (key === '__esModule' ? undefined : load()[key]),
        ownKeys: () => Object.keys(load()),
        getOwnPropertyDescriptor: () => ({ configurable: true, enumerable: true }),
      },
    );
  }

  function require(name) {
    if (slowToLoad.test(name)) return onFirstUse(name);
    if (!modules.has(name)) {
      const chunk = core.get(name) ?? findChunk(name);
      const module = { exports: chunk ? {} : nodeRequire(name) };
      chunk?.(require, module, module.exports, meta);
      modules.set(name, module.exports);
    }
    return modules.get(name);
  }

  const meta = Object.defineProperty({}, 'url', { get: bundleUrl });
  require('./index.js');
}
