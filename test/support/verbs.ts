import { jobs, loadVerb } from '../../commands/program.js';

export const verbNames = Object.values(jobs).flat();

/** Every verb in the help's order, with a family's members in its place. Those of `send` have their own tests. */
export const verbs = (await Promise.all(verbNames.map(loadVerb)))
  .map((verb) => verb.list ?? verb)
  .flatMap((verb) => verb.verbs?.map((each) => ({ ...each, family: `${verb.command} ` })) ?? verb)
  .map((verb) => ({ ...verb, name: `${verb.family ?? ''}${verb.command.split(' ')[0]}` }));
