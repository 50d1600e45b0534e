// Runs the command line that it is given, then saves all the code that V8 compiled for it.
const { writeFileSync } = require('node:fs');
const { cache, run } = require('../bin/bundle.js');

const script = run();
process.on('exit', () => writeFileSync(cache, script.createCachedData()));
