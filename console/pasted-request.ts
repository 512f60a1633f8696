import { withPrefix } from '../lib/paths/prefix';
import { BASE } from './api';

export interface PastedRequest {
  /** Undefined if none was pasted. */
  method: string | undefined;
  /** As the rules see it, as far as the console can know. */
  path: string;
  /** True for a URL of another API, whose stage, base path and PATH_PREFIX are not known. */
  isForeign: boolean;
}

/** Reads a path or a whole URL, perhaps after a method, as a log has it. Undefined for any other text. */
export function requestIn(pasted: string, pathPrefix: string): PastedRequest | undefined {
  const [, method, target] =
    /^(?:([a-z]+)\s+)?((?:\/|https?:\/\/).*?)(?:\s+HTTP\/[\d.]+)?$/is.exec(pasted.trim()) ?? [];
  if (target === undefined) return undefined;
  // Not by `new URL`, which would resolve the dot segments that the authorizer refuses.
  const url = target.replace(/[?#].*/s, '');
  const isOurs = `${url}/`.startsWith(`${BASE}/`);
  return {
    method: method?.toUpperCase(),
    path: isOurs ? withPrefix(url.slice(BASE.length) || '/', pathPrefix) : url.replace(/^https?:\/\/[^/]*\/?/i, '/'),
    isForeign: !isOurs && !url.startsWith('/'),
  };
}
