/** What a command can do to a unit, mildest first. */
export const effects = ['query', 'maintenance', 'control', 'destructive'] as const;

export type Effect = (typeof effects)[number];

/** Which way data moves, seen from the host. */
export type Direction = 'none' | 'in' | 'out';

export function stricter(one: Effect, other: Effect = 'query'): Effect {
  return effects.indexOf(one) >= effects.indexOf(other) ? one : other;
}
