import { createHash } from 'node:crypto';
import { type HttpResponse, respond } from '../http/response';

const ICON = encodeURIComponent(
  '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24"><path fill="#3b5bdb" d="M3 22V11a9 9 0 0 1 18 0v11h-6V12a3 3 0 0 0-6 0v10z"/></svg>',
);

export const BRAND =
  '<span class="brand"><svg class="icon" viewBox="0 0 24 24" aria-hidden="true"><path d="M4 21V11a8 8 0 0 1 16 0v10h-5v-9a3 3 0 0 0-6 0v9z"/></svg>rolegate</span>';

export const escapeHtml = (text: string): string => text.replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);

const hashOf = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

export interface Page {
  title: string;
  style: string;
  script?: string;
  /** HTML. */
  body: string;
  /** Where its script may connect to, and its forms may post to. */
  sources: { connect?: readonly string[]; form?: string };
}

/** A whole page in one answer. It may run only its own script and style, and cannot be framed. */
export function pageResponse(status: number, { title, style, script, body, sources }: Page): HttpResponse {
  const policy = [
    "default-src 'none'",
    ...(script ? [`script-src ${hashOf(script)}`] : []),
    `style-src ${hashOf(style)}`,
    ...(sources.connect ? [`connect-src ${sources.connect.join(' ')}`] : []),
    'img-src data:',
    "base-uri 'none'",
    `form-action ${sources.form ?? "'none'"}`,
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ];
  const html = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeHtml(title)}</title>
<link rel="icon" href="data:image/svg+xml,${ICON}">
<style>${style}</style>
</head>
<body>
${body}${script ? `\n<script>${script}</script>` : ''}
</body>
</html>`;
  return respond(status, 'text/html; charset=utf-8', html, {
    'Content-Security-Policy': policy.join('; '),
    'X-Frame-Options': 'DENY',
    // Under no-referrer a form posts "Origin: null", which fails the CSRF check if a proxy drops Sec-Fetch-Site.
    'Referrer-Policy': sources.form ? 'same-origin' : 'no-referrer',
  });
}
