import { vendors } from '../../vendors/index.js';
import type { VendorGrantName } from '../../vendors/vendor.js';
import { type Allowance, allow, any } from './declare.js';

/** What each maker's dialect adds to a grant, on that maker's drives only. */
export function vendorCommands(grant: VendorGrantName): Allowance[] {
  return Object.values(vendors).flatMap(({ maker, grantedProducts, grants }) => {
    const models = grantedProducts.map((product) => ({ vendor: maker, product }));
    return (grants[grant] ?? []).map(({ declaration, anyFields }) => {
      const free = anyFields ? Object.keys(declaration.fields) : [];
      const limits = Object.fromEntries(free.map((name) => [name, any] as const));
      return allow({ declaration }, limits, { models });
    });
  });
}
