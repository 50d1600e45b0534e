// Some commands that need the lock were once classed as queries. Files of them must still run where
// no lock is to be had: under a grant made then, and on a mounted disk, if they cannot disturb it.
import { errorCode } from '../../protocol/errors.js';
import type { RawPlan } from '../raw/index.js';
import type { Step } from './model.js';

/** A tape's reads, LOG SENSE with SP, and service actions that no standard defines. */
const FORMER_QUERIES = /^(READ|READ REVERSE|VERIFY)\(|^LOG SENSE$|, service action /;

/** Whether the steps may be tried without the lock, given why it was refused. */
export function mayRunUnlocked(
  planned: readonly { step: Step; plan: RawPlan }[],
  refusal: unknown,
): boolean {
  const code = errorCode(refusal);
  return planned.every(({ step: { effect, declaredEffect = 'query' }, plan }) => {
    if (effect === 'destructive' || declaredEffect !== 'query') return false;
    if (plan.effect !== 'query' && !FORMER_QUERIES.test(plan.name)) return false;
    return code === 'EPERM' || (code === 'EBUSY' && plan.effect !== 'control');
  });
}
