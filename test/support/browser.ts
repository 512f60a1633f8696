import axe from 'axe-core';
import { chromium } from 'playwright-core';
import { later } from './cleanup';
import { findChromium } from './programs';

export async function launchBrowser() {
  const args = [
    '--disable-quic',
    '--no-first-run',
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
  ];
  const browser = await chromium.launch({ executablePath: findChromium(), args });
  later(() => browser.close());
  return browser;
}

/** Whether the page, or anything on it, scrolls sideways. */
const TOO_WIDE = `[document.documentElement, ...document.querySelectorAll('.scroller, nav, dialog')].some((box) => box.scrollWidth > box.clientWidth + 1)`;

/** Those of axe's default rules that look at colour. Their tag, `cat.color`, would add the one for WCAG AAA. */
const COLOUR_RULES = ['color-contrast', 'link-in-text-block'];

/** A new tab on the console, with what it logs and fetches. TEST_SCREENSHOTS names a folder for pictures of it. */
export async function openConsole(browser, url, options = {}, path = '/console') {
  const context = await browser.newContext({ viewport: { width: 1200, height: 720 }, ...options });
  later(() => context.close());
  // A provider's own pages may name fonts on the internet.
  await context.route(
    ({ hostname }) => hostname !== '127.0.0.1' && hostname !== 'localhost',
    (route) => route.abort(),
  );
  const page = await context.newPage();
  page.setDefaultTimeout(30_000);
  const errors = [];
  const requests = [];
  page.on('console', (message) => ['error', 'warning'].includes(message.type()) && errors.push(message.text()));
  page.on('pageerror', (error) => errors.push(error.message));
  page.on('request', (request) => requests.push(request.url()));
  const response = await page.goto(url + path);

  const dialog = page.getByRole('dialog').last();
  const button = (name, within = page) => within.getByRole('button', { name, exact: true });
  return {
    page,
    dialog,
    errors,
    requests,
    response,
    button,
    async see(text, within = page) {
      try {
        await within.getByText(text).first().waitFor();
      } catch (error) {
        const shown = await page.locator('body').innerText();
        throw new Error([error.message, 'The page shows:', shown.slice(0, 2000), 'It logged:', ...errors].join('\n'));
      }
    },
    go: (name) => page.getByRole('navigation').getByRole('link', { name }).click(),
    async fill(fields, within = dialog) {
      for (const [label, value] of Object.entries(fields)) {
        const field = within.getByLabel(label, { exact: true });
        await (typeof value === 'boolean' ? field.setChecked(value) : field.fill(value));
      }
    },
    /** Presses a dialog's button, and waits for the dialog to go. */
    async confirm(name) {
      await button(name, dialog).click();
      await dialog.waitFor({ state: 'detached' });
    },
    async signIn(username = 'admin', password = '123') {
      const form = page.getByRole('dialog', { name: 'Sign in' });
      await this.fill({ Username: username, Password: password }, form);
      await page.keyboard.press('Enter');
      await form.waitFor({ state: 'detached' });
    },
    /** What is wrong with the page as it stands, light and dark. Only its colours differ between those. */
    async inspect(name) {
      await page.locator('[aria-busy="true"]').first().waitFor({ state: 'detached' });
      if (!(await page.evaluate('!!window.axe'))) await page.evaluate(axe.source);
      const faults = (await page.evaluate(TOO_WIDE)) ? [`${name} is too wide`] : [];
      for (const [colorScheme, runOnly] of [['dark', COLOUR_RULES], ['light']]) {
        await page.emulateMedia({ colorScheme });
        const folder = process.env.TEST_SCREENSHOTS;
        if (folder) await page.screenshot({ path: `${folder}/${name}-${colorScheme}.png` });
        const options = JSON.stringify({ preload: false, resultTypes: ['violations'], runOnly });
        const violations = await page.evaluate(`axe.run(${options}).then(({ violations }) => violations)`);
        for (const { id, impact, nodes } of violations)
          if (['serious', 'critical'].includes(impact))
            faults.push(`${name}, ${colorScheme}: ${id} at ${nodes[0].html}`);
      }
      return faults;
    },
  };
}
