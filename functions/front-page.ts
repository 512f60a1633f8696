// The demo's page at /. It asks the gateway itself, so it shows what the rules say at this moment.

import { BRAND, escapeHtml, pageResponse } from '../lib/api/page';
import { getCaller } from '../lib/authorizer/caller-context';
import type { HttpResponse } from '../lib/http/response';

declare const PAGE_STYLE: string;

const PATHS = ['/admin/hello', '/user/hello', '/guest/hello', '/hello'];

/** A stage's own address may lack its last slash, so the links are made here. */
const script = `const root = location.pathname.replace(/[/]*$/, '');
for (const link of document.links) link.href = root + link.dataset.path + ('returns' in link.dataset ? '?next=' + encodeURIComponent(root + '/') : '');
for (const item of document.querySelectorAll('li')) fetch(item.firstChild.href).then(({ ok, status }) => {
  item.lastChild.textContent = { 200: 'Allowed', 401: 'Sign in first', 403: 'Denied' }[status] ?? 'Failed: ' + status;
  item.className = ok ? 'row gains' : 'row loses';
});`;

const link = (path: string, content: string, more = ''): string =>
  `<a href=".${path}" data-path="${path}"${more}>${content}</a>`;

export async function frontPage(event: { requestContext: object }): Promise<HttpResponse> {
  const caller = getCaller(event);
  const who = caller
    ? `You are signed in as <strong>${escapeHtml(caller.username || String(caller.subject))}</strong>, with ${escapeHtml(caller.roles.join(', ') || 'no role')}.`
    : 'You are not signed in.';
  const items = PATHS.map(
    (path) => `<li class="row">${link(path, `<code>${path}</code>`)}<span class="tag">Asking…</span></li>`,
  );
  return pageResponse(200, {
    title: 'rolegate demo',
    style: PAGE_STYLE,
    script,
    body: `<main class="alone"><div class="card">
${BRAND}
<h1>Who can reach what?</h1>
<p>${who}</p>
<ul class="stack" aria-live="polite">${items.join('')}</ul>
<p class="faint">Change a rule in the console, and reload this page.</p>
<p class="row">${link(caller ? '/logout' : '/login', caller ? 'Sign out' : 'Sign in', ' data-returns')}${link('/console', 'Open the console')}</p>
</div></main>`,
    sources: { connect: ["'self'"] },
  });
}
