import { type ResetScope, resetScopes } from '../../driver/transport.js';
import { connect, type OpenOptions, resolveName } from '../../open.js';
import { ScsiError, UsageError } from '../../protocol/errors.js';

export interface ResetUnitOptions extends Pick<OpenOptions, 'uid' | 'trace'> {
  /** Else `unit`. A reset that fails is never followed by a wider one. */
  scope?: ResetScope | undefined;
}

/** Takes a name, not a device: `open` sends commands, which a unit that hangs would not answer. */
export async function resetUnit(
  name: string,
  { scope = 'unit', ...options }: ResetUnitOptions = {},
): Promise<{ device: string; scope: ResetScope }> {
  if (!resetScopes.includes(scope))
    throw new UsageError(
      `the scope of a reset is one of ${resetScopes.join(', ')}, not "${scope}"`,
    );
  const device = await resolveName(name);
  const transport = await connect(device, options);
  try {
    if (!transport.privileged)
      throw new ScsiError('EPERM', `a reset of ${device} needs root`, {
        hint: 'Run it with sudo.',
      });
    if (!transport.reset) {
      throw new ScsiError('ENOTSUP', `${device} cannot be reset the way that it is reached`, {
        hint: 'A reset cannot be granted or replayed. Run it as root, on the unit itself.',
      });
    }
    await transport.reset(scope);
    return { device, scope };
  } finally {
    await transport.close();
  }
}
