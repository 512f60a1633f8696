// Finds mojibake: UTF-8 that a shell or a MySQL client has decoded in another code page. A garbled pattern is valid, but
// matches no real request, so the URL that it was meant for is left without a rule.

import { UNREADABLE } from '../../base/text';

const ANY_SCRIPT = /^[\p{L}\p{M}\p{Emoji_Presentation}\p{P}\p{Sc}]+$/u;
const CYRILLIC = /^\p{sc=Cyrillic}+$/u;
const EAST_ASIAN = /^[\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{scx=Hangul}]+$/u;

/**
 * The code pages of Windows consoles and of MySQL's latin1. Some ordinary Russian and Chinese words happen to be valid
 * UTF-8 in their own code page, so there the repaired characters have to be of that script too.
 */
const CODE_PAGES: [name: string, repaired: RegExp][] = [
  ['windows-1252', ANY_SCRIPT],
  ['cp437', ANY_SCRIPT],
  ['cp850', ANY_SCRIPT],
  ['cp852', /^\p{sc=Latin}+$/u],
  ['cp866', CYRILLIC],
  ['windows-1251', CYRILLIC],
  ['gbk', EAST_ASIAN],
  ['shift_jis', EAST_ASIAN],
];

/** A repair is mere chance if it gives one of these. Czech `ÉŠ` is valid UTF-8 for a phonetic letter. */
const UNLIKELY = [
  // Greek, Cyrillic, Arabic and the like, next to an ASCII letter.
  /[a-z][\u0370-\u1a00]|[\u0370-\u1a00][a-z]/i,
  // Rare Latin letters and marks. The gaps are for Vietnamese, Romanian and Azerbaijani.
  /[\u0180-\u019f\u01b1-\u0217\u021c-\u0258\u025a-\u02ff]|[\u0340-\u036f]/,
];

function bytesIn(codePage: string, text: string): Buffer | undefined {
  const iconv = require('iconv-lite') as typeof import('iconv-lite');
  // MySQL's latin1 has control characters where windows-1252 has gaps.
  const parts = text.split(/(\p{Cc})/u);
  const bytes = Buffer.concat(parts.map((part, index) => iconv.encode(part, index % 2 ? 'latin1' : codePage)));
  // A character that the code page lacks becomes a question mark.
  return bytes.toString('latin1').split('?').length === text.split('?').length ? bytes : undefined;
}

/** What a garbled text probably was. Undefined for ordinary text. */
export function repairGarbled(text: string): string | undefined {
  if (/^\p{ASCII}*$/u.test(text)) return undefined;
  for (const [codePage, plausible] of CODE_PAGES) {
    const once = bytesIn(codePage, text)?.toString('utf8');
    if (once === undefined || once.length >= text.length || once.includes(UNREADABLE)) continue;
    // It may have been garbled twice.
    const repaired = repairGarbled(once) ?? once;
    if (plausible.test(repaired.replace(/\p{ASCII}/gu, '')) && !UNLIKELY.some((sign) => sign.test(repaired)))
      return repaired;
  }
  return undefined;
}

export function garbledWarning(pattern: string): string | undefined {
  const repaired = repairGarbled(pattern);
  if (!repaired && !pattern.includes(UNREADABLE)) return undefined;
  const meant = repaired ? `It was probably ${repaired}, which it does not match.` : 'Some of its characters are lost.';
  return `Looks like UTF-8 that was decoded in the wrong character set. ${meant} Write a rules file with "rolegate export FILE", not with >, and give a MySQL client the character set utf8mb4.`;
}
