import { ScsiError } from './errors.js';

/** A refusal that a grant would lift. The library does not know which grant; the command line does. */
export class MissingGrantError extends ScsiError {
  readonly #advise: (install: string) => string;
  #advice: string;

  /** `advise` makes the hint from the command that installs the grant. */
  constructor(message: string, advise: (install: string) => string) {
    super('EPERM', message);
    this.#advise = advise;
    this.#advice = advise('scsi install TOOL --user NAME');
    this.hint = this.#advice;
  }

  nameGrant(tool: string, user: string): void {
    this.replaceAdvice(this.#advise(`scsi install ${tool} --user ${user}`));
  }

  /** Keeps what a job has added to the hint, such as how far it got. */
  replaceAdvice(advice: string): void {
    this.hint = this.hint?.replace(this.#advice, () => advice);
    this.#advice = advice;
  }
}
