// The log pages that one health check reads. Each is fetched at most once.
import type { Device } from '../../driver/device.js';
import {
  CheckConditionError,
  MalformedError,
  ScsiError,
  StatusError,
} from '../../protocol/errors.js';
import { isException } from '../../protocol/exceptions.js';
import { byCode, type LogFields, logPages, SUBPAGE_LIST } from '../../protocol/pages/logs/index.js';
import type { Page, PageCode } from '../../protocol/pages/page.js';
import { listedIn, readPage, requirePage } from '../logs/index.js';
import { ifAvailable, ifSupported, isWithheld } from '../shared/tolerate.js';

/** A unit that hangs on LOG SENSE would cost a timeout for each page. */
const MOST_LOST = 3;

/** The command was sent, and no status came. */
export function isLost(error: unknown): boolean {
  const answers = [CheckConditionError, StatusError, MalformedError];
  const answered = answers.some((type) => error instanceof type);
  return error instanceof ScsiError && !answered && !isWithheld(error);
}

/** Repeats a query that got an informational exception, which `Device` has recorded. */
export function pastException<Result>(query: () => Promise<Result>): Promise<Result> {
  return query().catch((error: unknown) => {
    if (error instanceof CheckConditionError && isException(error.sense)) return query();
    throw error;
  });
}

export class HealthLogs {
  readonly #device: Device;
  readonly #pages = new Map<number, Promise<Page | undefined>>();
  readonly #lost: unknown[] = [];

  constructor(device: Device) {
    this.#device = device;
  }

  /** Undefined if the device lacks it. Some misbehave when asked for a page that they do not list. */
  async page(code: PageCode): Promise<Page | undefined> {
    const listed = await this.#isListed(code);
    if (listed === false) return undefined;
    const page = await this.#fetch(code, listed ? requirePage : readPage);
    if (listed && !page) throw new MalformedError('the device lists the page, but refuses it');
    return page;
  }

  async named(name: keyof LogFields): Promise<Page | undefined> {
    const code = logPages.find((table) => table.name === name);
    return code && this.page(code);
  }

  /** Whether the device keeps any logs, as far as it has said. */
  async exist(): Promise<boolean> {
    return (await this.#list().catch(() => undefined)) !== undefined;
  }

  /** Undefined if the list of pages could not be read; the caller then asks for the page itself. */
  async #isListed(code: PageCode): Promise<boolean | undefined> {
    try {
      let list = await this.#list();
      if (list && code.subpage !== 0)
        list = await ifAvailable(this.#fetch({ page: 0, subpage: SUBPAGE_LIST }, readPage));
      if (!list) return false;
      if (listedIn([list]).some((each) => byCode(each, code) === 0)) return true;
      return list.truncated ? undefined : false;
    } catch (error) {
      if (error instanceof MalformedError || isWithheld(error)) throw error;
      return undefined;
    }
  }

  #list(): Promise<Page | undefined> {
    return this.#fetch({ page: 0, subpage: 0 }, requirePage);
  }

  #fetch(code: PageCode, read: typeof readPage): Promise<Page | undefined> {
    const key = code.page * 256 + code.subpage;
    const page = this.#pages.get(key) ?? this.#send(() => read(this.#device, code));
    this.#pages.set(key, page);
    return page;
  }

  async #send(query: () => Promise<Page | undefined>): Promise<Page | undefined> {
    if (this.#lost.length >= MOST_LOST) throw this.#lost[0];
    try {
      const page = await ifSupported(pastException(query));
      this.#lost.length = 0;
      return page;
    } catch (error) {
      if (isLost(error)) this.#lost.push(error);
      throw error;
    }
  }
}
