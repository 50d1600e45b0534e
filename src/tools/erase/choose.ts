import { ScsiError } from '../../protocol/errors.js';
import type { EraseMethod } from './method.js';
import { type EraseMethodName, eraseMethods } from './record.js';

export interface Choice {
  method: EraseMethod;
  reason: string;
}

/** The named method, or else the strongest that can run. */
export function choose(
  device: string,
  offered: readonly EraseMethod[],
  named: EraseMethodName | undefined,
): Choice {
  const ranked = eraseMethods.flatMap((name) => offered.filter((method) => method.name === name));
  const usable = ranked.filter(({ obstacle, onlyIfNamed }) => !obstacle && !onlyIfNamed);
  const method = named ? ranked.find(({ name }) => name === named) : usable[0];
  if (!method || method.obstacle) {
    const others = usable.map(({ name }) => name).join(', ');
    const problem = method
      ? `cannot be erased by ${named} now: ${method.obstacle}`
      : `has no ${named ? `method ${named}` : 'erase method that can run now'}`;
    throw new ScsiError('ENOTSUP', `${device} ${problem}`, {
      hint: `Nothing was changed. ${others ? `It can be erased by: ${others}.` : passedOver(ranked).join('; ')}`,
    });
  }
  if (named) return { method, reason: 'it was asked for' };
  const stronger = passedOver(ranked.slice(0, ranked.indexOf(method)));
  const reason = stronger.length
    ? `it is the strongest method left (${stronger.join('; ')})`
    : 'it is the strongest method that the drive has';
  return { method, reason };
}

/** Each reason once, after the methods that it rules out. */
function passedOver(methods: readonly EraseMethod[]): string[] {
  const why = ({ obstacle, onlyIfNamed }: EraseMethod): string | undefined =>
    obstacle ?? onlyIfNamed;
  return [...new Set(methods.map(why))].map((reason) => {
    const names = methods.filter((method) => why(method) === reason).map(({ name }) => name);
    return `not ${names.join(', ')}: ${reason}`;
  });
}
