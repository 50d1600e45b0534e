/** `1 block`, `2 blocks` */
export function counted(count: number | bigint, noun: string): string {
  return `${count} ${nounFor(count, noun)}`;
}

export function nounFor(count: number | bigint, noun: string): string {
  return Number(count) === 1 ? noun : `${noun}s`;
}
