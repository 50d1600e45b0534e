import { type ValueOption, valueOption } from '../../src/cli/options.js';
import { FRAMES_PER_SECOND, msfToFrames } from '../../src/protocol/msf.js';

/** M:SS or M:SS:FF, as seconds. */
function timeOption(flag: string, describe: string): ValueOption<number> {
  const expected = 'a time such as 1:30, or 1:30:74 with frames from 00 to 74';
  return valueOption(flag, describe, expected, (text) => {
    const parts = /^(\d{1,3}):([0-5]\d)(?::([0-6]\d|7[0-4]))?$/.exec(text);
    if (!parts) return undefined;
    const time = {
      minute: Number(parts[1]),
      second: Number(parts[2]),
      frame: Number(parts[3] ?? 0),
    };
    return msfToFrames(time) / FRAMES_PER_SECOND;
  });
}

export const timeRange = {
  from: timeOption('from', 'Start at M:SS[:FF] on the disc, or in the track given by -t'),
  to: timeOption('to', 'End at M:SS[:FF] on the disc, or in the last track given by -t and -n'),
};
