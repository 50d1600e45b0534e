// libiscsi's URL: iscsi://[USER[%PASSWORD]@]HOST[:PORT][/TARGET/LUN][?ARGUMENT=VALUE&...]
// No error here quotes a part of it, since a slip can put a password in any part.
import { UsageError } from '../protocol/errors.js';

const SCHEME = 'iscsi://';
const DEFAULT_PORT = 3260;
const MAX_URL_LENGTH = 2048;
const MAX_LUN = 16383;
const ARGUMENTS = ['target_user', 'target_password', 'header_digest'];
export const MAX_NAME_BYTES = 223;

export interface Account {
  readonly user: string;
  readonly password: string;
}

export interface Credentials extends Account {
  /** For mutual CHAP: what the target must prove in turn. */
  readonly target?: Account | undefined;
}

export interface IscsiPortal {
  /** The URL as it may be shown and stored: without accounts and arguments. */
  readonly name: string;
  /** An IPv6 address has no brackets. */
  readonly host: string;
  readonly port: number;
  readonly target?: string | undefined;
  readonly lun?: number | undefined;
  readonly credentials: Credentials | undefined;
  readonly headerDigest: boolean;
}

export interface IscsiUrl extends IscsiPortal {
  readonly target: string;
  readonly lun: number;
}

type Environment = Readonly<Record<string, string | undefined>>;

/** The URLs that `setPasswordAside` took, by the names that it gave for them. */
const setAside = new Map<string, string>();

/** True of near misses too, so that they are refused as URLs and not echoed as paths. */
export function isIscsiUrl(text: string): boolean {
  return /^(iscsis?|iser):?\/\/|^iscsi:/i.test(text);
}

/** The URL of one LUN. What it says of an account wins over `LIBISCSI_CHAP_*`. */
export function parseIscsiUrl(text: string, env: Environment = process.env): IscsiUrl {
  const url = parseIscsiPortal(text, env);
  const { name, target, lun } = url;
  if (target !== undefined && lun !== undefined) return { ...url, target, lun };
  throw new UsageError(`${name} names no ${target === undefined ? 'target' : 'LUN'}`, {
    hint: `Write iscsi://HOST[:PORT]/TARGET/LUN. \`scsi scan ${name}\` lists them.`,
  });
}

/** The same, but the URL may end after the host or the target. */
export function parseIscsiPortal(text: string, env: Environment = process.env): IscsiPortal {
  const { account, place, query } = split(setAside.get(text) ?? text);
  const args = parseArguments(query);
  const digest = args.get('header_digest') ?? 'none';
  if (digest !== 'none' && digest !== 'crc32c') throw invalid('header_digest is crc32c or none');
  return {
    ...parsePlace(place),
    credentials: credentialsOf(account, args, env),
    headerDigest: digest === 'crc32c',
  };
}

/** Any device's name, as it may be shown. Of a URL that cannot be parsed, nothing is safe to show. */
export function withoutPassword(name: string): string {
  if (typeof name !== 'string' || !isIscsiUrl(name)) return name;
  try {
    return parsePlace(split(name).place).name;
  } catch {
    return `${SCHEME}...`;
  }
}

/** Gives a name with no password that opens as `url` would, for the rest of this process. */
export function setPasswordAside(url: string): string {
  const { name } = parsePlace(split(url).place);
  if (name === url) return name;
  if ((setAside.get(name) ?? url) !== url)
    throw new UsageError(`${name} is named twice, with different accounts or arguments`);
  setAside.set(name, url);
  return name;
}

/** A password may hold any of `@/?:%`, so the account ends at the last `@` before the arguments. */
function split(url: string): { account: string; place: string; query: string } {
  if (!url.startsWith(SCHEME)) throw invalid(`it must start with ${SCHEME}`);
  if (url.length > MAX_URL_LENGTH) throw invalid(`it is longer than ${MAX_URL_LENGTH} characters`);
  const [body, query] = cut(url.slice(SCHEME.length), /\?(?=\w+=)/);
  const at = body.lastIndexOf('@');
  return { account: body.slice(0, Math.max(at, 0)), place: body.slice(at + 1), query: query ?? '' };
}

function parsePlace(place: string): Omit<IscsiPortal, 'credentials' | 'headerDigest'> {
  const [portal = '', target, lun, ...more] = place.replace(/\/$/, '').split('/');
  const [, ipv6, plain, port] =
    /^(?:\[([\da-f:.]+(?:%[\w.-]+)?)\]|([\w.-]+))(?::(.*))?$/i.exec(portal) ?? [];
  const host = ipv6 ?? plain;
  if (!host) throw invalid('the host must be a name, an IPv4 address or [an IPv6 address]');
  if (more.length > 0) throw invalid('something follows the LUN');
  return {
    name: SCHEME + place,
    host,
    port: port === undefined ? DEFAULT_PORT : parseNumber('port', port, 1, 0xffff),
    target: target === undefined ? undefined : parseTarget(target),
    lun: lun === undefined ? undefined : parseNumber('LUN', lun, 0, MAX_LUN),
  };
}

function parseNumber(what: string, text: string, min: number, max: number): number {
  const value = Number(text);
  if (/^\d+$/.test(text) && value >= min && value <= max) return value;
  throw invalid(`the ${what} must be a number from ${min} to ${max}`);
}

function parseTarget(text: string): string {
  let target: string;
  try {
    target = decodeURIComponent(text);
  } catch {
    throw invalid("a % in the target's name must start an escape, such as %3A");
  }
  if (isIscsiName(target) && !text.includes('?')) return target;
  throw invalid(`the target's name must have 1 to ${MAX_NAME_BYTES} bytes, and no space or ?`);
}

/** Looser than the standard, as targets are. */
export function isIscsiName(text: string): boolean {
  return /^[^\s\p{Cc}]+$/u.test(text) && Buffer.byteLength(text) <= MAX_NAME_BYTES;
}

function parseArguments(query: string): Map<string, string | undefined> {
  const args = new Map(query ? query.split('&').map((pair) => cut(pair, /=/)) : []);
  if ([...args.keys()].every((key) => ARGUMENTS.includes(key))) return args;
  throw invalid(`the only arguments are ${ARGUMENTS.join(', ')}`);
}

function credentialsOf(
  account: string,
  args: Map<string, string | undefined>,
  env: Environment,
): Credentials | undefined {
  const [user, password] = cut(account, account.includes('%') ? /%/ : /:/);
  const own = accountOf('LIBISCSI_CHAP', env, user, password);
  const target = accountOf(
    'LIBISCSI_CHAP_TARGET',
    env,
    args.get('target_user'),
    args.get('target_password'),
  );
  if (target && !own) {
    throw new UsageError("mutual CHAP needs an account of our own, beside the target's", {
      hint: 'Set LIBISCSI_CHAP_USERNAME and LIBISCSI_CHAP_PASSWORD.',
    });
  }
  return own && { ...own, target };
}

function accountOf(
  prefix: string,
  env: Environment,
  givenUser: string | undefined,
  givenPassword: string | undefined,
): Account | undefined {
  const user = givenUser || env[`${prefix}_USERNAME`];
  const password = givenPassword || env[`${prefix}_PASSWORD`];
  if (user && password) return { user, password };
  if (!user && !password) return undefined;
  const [has, lacks] = user ? ['user name', 'password'] : ['password', 'user name'];
  throw new UsageError(`CHAP was given a ${has} but no ${lacks}`, {
    hint: `Set ${prefix}_${user ? 'PASSWORD' : 'USERNAME'}.`,
  });
}

/** What comes before and after the first match of a one-character separator. */
function cut(text: string, separator: RegExp): [string, string | undefined] {
  const at = text.search(separator);
  return at < 0 ? [text, undefined] : [text.slice(0, at), text.slice(at + 1)];
}

function invalid(reason: string): UsageError {
  return new UsageError(`the iSCSI URL is not valid: ${reason}`, {
    hint: 'Write iscsi://[USER[%PASSWORD]@]HOST[:PORT]/TARGET/LUN.',
  });
}
