import { complete } from '../../src/cli/completion/complete.js';
import { answerFor, scripts } from '../../src/cli/completion/shells.js';
import { defineVerb } from '../../src/cli/verb.js';

export default defineVerb({
  command: 'completion <shell>',
  describe: 'Print the script that makes Tab complete verbs, flags and devices',
  positionals: { shell: { choices: ['bash', 'zsh'], demandOption: true, describe: 'The shell' } },
  options: {
    line: {
      type: 'string',
      requiresArg: true,
      describe: 'Complete the last word of this command line, as the script asks',
    },
  },
  examples: [
    ['eval "$(scsi completion bash)"', 'In ~/.bashrc'],
    ['eval "$(scsi completion zsh)"', 'In ~/.zshrc, after compinit'],
  ],
  async run({ shell, line }, _session, program) {
    const script = scripts[shell];
    if (line === undefined) return { json: { shell, script }, text: () => script };
    const offer = await complete(line, program);
    return { json: offer, text: () => answerFor(shell, offer) };
  },
});
