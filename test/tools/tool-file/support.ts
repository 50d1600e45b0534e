import { join } from 'node:path';
import { parseToolFile } from '../../../src/tools/tool-file/load.js';
import { root } from '../../support/index.js';

export const fixture = join(root, 'test/fixtures/tool-file-v1.yaml');
export const example = (name) => join(root, `examples/tools/${name}.yaml`);

export const document = (keys) => ({
  version: 1,
  name: 'test',
  devices: [{ type: 'disk' }],
  ...keys,
});
export const tool = (keys) => parseToolFile('t.json', JSON.stringify(document(keys)));
