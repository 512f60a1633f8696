/** Drops the differences that MySQL's usual collations ignore: case, accents, width, and trailing or invisible marks. */
export function foldName(name: string): string {
  return name
    .normalize('NFKD')
    .toUpperCase()
    .replace(/[\p{M}\p{Cf}\p{Cc}]/gu, '')
    .trimEnd();
}
