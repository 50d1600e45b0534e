import { isIscsiUrl, setPasswordAside } from '../iscsi/url.js';

/**
 * Takes the accounts out of the iSCSI URLs among the words and in `$SCSI_DEVICE`, before anything
 * else reads them. No verb, error or file can then repeat a password, wherever the URL was typed.
 */
export function hidePasswords(words: readonly string[]): string[] {
  const { SCSI_DEVICE } = process.env;
  if (SCSI_DEVICE) process.env.SCSI_DEVICE = hidden(SCSI_DEVICE);
  return words.map(hidden);
}

/** The URL may follow something else, as in `--device=URL`. */
function hidden(word: string): string {
  const at = isIscsiUrl(word) ? 0 : word.search(/iscsi:\/\//i);
  if (at < 0 || !/[@%?]|:\/\/.*:/.test(word.slice(at))) return word;
  return word.slice(0, at) + setPasswordAside(word.slice(at));
}
