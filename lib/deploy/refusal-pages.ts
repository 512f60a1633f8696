// What a browser sees in place of a 401's or a 403's JSON. An authorizer returns no headers and no body, so the gateway
// has to send these pages. It escapes nothing, so they hold nothing of the request: the browser reads its own address.

export interface SignInRoute {
  path: string;
  api: 'rest' | 'httpApi';
}

/** For each custom domain. The first stands for a host that is not listed. */
export type BasePaths = { host: string | undefined; path: string }[];

/** Where the sign-in page is: as a script works it out in the browser, and as a best guess for a link. */
export interface SignInAddress {
  expression: string;
  href: string;
}

export const fixedAddress = (href: string): SignInAddress => ({ expression: `'${href}'`, href });

export function gatewayAddress({ path }: SignInRoute, [first, ...others]: BasePaths): SignInAddress {
  const stage = '/$context.stage';
  const byHost = others.map(({ host, path: base }) => `location.hostname === '${host}' ? '${base}' : `);
  const root = `(location.hostname.includes('.execute-api.') ? '${stage}' : ${byHost.join('')}'${first?.path ?? ''}')`;
  return { expression: `${root} + '${path}'`, href: (first?.path ?? stage) + path };
}

const AND_BACK = `'?next=' + encodeURIComponent(location.pathname + location.search + location.hash)`;
const STYLE =
  'html { color-scheme: light dark; background: Canvas; font: 16px/1.5 system-ui, sans-serif } main { max-width: 26rem; margin: 25vh auto 0; padding: 0 1rem; overflow-wrap: anywhere }';

const page = (title: string, content: string, script: string): string =>
  `<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1"><title>${title}</title><link rel="icon" href="data:,"><style>${STYLE}</style><main>${content}</main><script>${script}</script></html>`;

/** A gateway response has one status for all callers, so this redirects by script. */
export const unauthorizedPage = ({ expression, href }: SignInAddress): string =>
  page(
    'Sign in',
    `<p><a href="${href}">Sign in</a> to see this page.</p>`,
    `location.replace(${expression} + ${AND_BACK})`,
  );

/** It asks `GET /me`, which is beside the sign-in page, who is signed in. */
export const forbiddenPage = ({ expression, href }: SignInAddress): string =>
  page(
    'Access denied',
    `<h1>Access denied</h1><p>You do not have access to this page (403). <span id="who"></span></p><p><a href="${href}">Sign in as someone else</a></p>`,
    `const [link] = document.links; link.href = ${expression} + ${AND_BACK}; ` +
      `fetch(new URL('me', link.href)).then((answer) => answer.json()).then((me) => { const name = me.username || me.subject; ` +
      `if (name) document.getElementById('who').textContent = 'You are signed in as ' + name + '.'; })`,
  );
