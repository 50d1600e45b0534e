import { flush } from '../block.js';
import { setWriteCache } from '../disk/pages.js';
import type { AtaHandler } from './command.js';

const SET_FEATURES = 0xef;
const [CACHE_ON, CACHE_OFF] = [0x02, 0x82];

/** The write cache is the one feature that IDENTIFY DEVICE offers. */
export const featureCommands: AtaHandler[] = [CACHE_ON, CACHE_OFF].map((features) => ({
  command: SET_FEATURES,
  features,
  run({ store, image }): undefined {
    if (features === CACHE_OFF) flush(image);
    setWriteCache(store, features === CACHE_ON);
  },
}));
