import { createHash } from 'node:crypto';
import { type HttpResponse, respond } from '../gateway/http-response';

export interface ConsoleAssets {
  script: string;
  style: string;
}

const ICON = encodeURIComponent(
  '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24"><path fill="#3b5bdb" d="M3 22V11a9 9 0 0 1 18 0v11h-6V12a3 3 0 0 0-6 0v10z"/></svg>',
);

const hashOf = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

/** The whole console in one answer. It holds nothing from the request, and may run only its own script and style. */
export function consolePage(
  { script, style }: ConsoleAssets,
  prefixes: Record<'login' | 'manage' | 'console', string>,
): HttpResponse {
  const policy = [
    "default-src 'none'",
    `script-src ${hashOf(script)}`,
    `style-src ${hashOf(style)}`,
    "connect-src 'self'",
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ];
  const page = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>rolegate</title>
<link rel="icon" href="data:image/svg+xml,${ICON}">
<style>${style}</style>
</head>
<body>
<noscript>The rolegate console needs JavaScript.</noscript>
<div id="app" data-login="${prefixes.login}" data-manage="${prefixes.manage}" data-console="${prefixes.console}"></div>
<script>${script}</script>
</body>
</html>`;
  return respond(200, 'text/html; charset=utf-8', page, {
    'Content-Security-Policy': policy.join('; '),
    'X-Frame-Options': 'DENY',
    'Referrer-Policy': 'no-referrer',
  });
}
