import { migrate } from '../../lib/store/schema/migrate';
import { launchBrowser, openConsole } from '../support/browser';
import { later } from '../support/cleanup';
import { emptyDatabase } from '../support/database';
import { SECRET } from '../support/instance';
import { addUsers, html, largePolicy } from '../support/large-policy';
import { withChromium } from '../support/needs';
import { startServer } from '../support/offline';
import { fileWith, jsonOn } from '../support/run';

const DESKTOP = { viewport: { width: 1440, height: 900 } };
const PHONE = { viewport: { width: 390, height: 844 } };

withChromium('the console, with 25 roles, 302 rules and 2,003 users', () => {
  let browser;
  let server;
  let json;
  beforeAll(async () => {
    const { url, db } = await emptyDatabase('sqlite');
    const env = { OIDC_ISSUER: 'https://issuer.invalid', OIDC_AUDIENCE: 'api' };
    json = jsonOn(url, env);
    await migrate(db);
    expect(await json(`apply ${fileWith(JSON.stringify(largePolicy()))} --yes`)).toMatchObject({ historyId: 1 });
    await addUsers(db);
    await json(['subject', 'link', html('subject'), html('user')]);
    await json(['key', 'add', html('user'), '--name', html('key'), '--expires', '90d']);
    server = await startServer({ DATABASE_URL: url, JWT_SECRET: SECRET, ...env });
    later(server.stop);
    browser = await launchBrowser();
  });
  afterEach(() => json('rollback 1 --yes'));

  async function signedIn(options = DESKTOP, username = 'admin') {
    const ui = await openConsole(browser, server.url, options);
    await ui.signIn(username);
    await ui.button('Sign out').waitFor();
    const link = (name) => ui.page.getByRole('main').getByRole('link', { name, exact: true }).first();
    const row = (name) => ui.page.getByRole('row').filter({ has: ui.button(`Edit ${name}`) });
    const save = async () => {
      await ui.button('Review and save').click();
      await ui.confirm('Save');
    };
    return {
      ...ui,
      link,
      row,
      save,
      search: (text) => ui.page.getByLabel('Search').fill(text),
      pick: (label, value, within = ui.page) => within.getByLabel(label, { exact: true }).selectOption(value),
    };
  }
  const patterns = async () => (await json('export')).rules.map(({ pattern }) => pattern);

  test('the policy is read at a glance, and picked roles are compared', async () => {
    const ui = await signedIn();
    await ui.see('1 warning');
    const inView = await ui.page
      .locator('tbody tr')
      .evaluateAll(
        (rows) =>
          rows.filter((row) =>
            [...row.querySelectorAll('.tag, button')].every(
              (part) => part.getBoundingClientRect().bottom <= 900 && part.getBoundingClientRect().right <= 1440,
            ),
          ).length,
      );
    expect(inView).toBeGreaterThanOrEqual(15);
    await ui.button('Matrix').click();
    await ui.page.getByLabel('ROLE_TICKETS_EDITOR', { exact: true }).check();
    await ui.search('role_coupons_viewer');
    await ui.button('ROLE_COUPONS_VIEWER on GET /portal/coupons/**').waitFor();
    expect(await ui.page.locator('thead th[title]').count()).toBe(5);
    expect(ui.errors).toEqual([]);
  });

  test('a pasted URL finds its rules with the deciding one marked, and the address can be shared', async () => {
    const ui = await signedIn();
    await ui.search('https://abc.execute-api.eu-west-1.amazonaws.com/prod/api/v1/orders/7?page=2');
    await ui.see('As typed: Allowed');
    await ui.page.getByRole('button', { name: 'Drop /prod' }).click();
    await ui.see('3 rules match');
    await ui.see('Decides PUT, DELETE', ui.row('PUT,DELETE /api/v1/orders/{id}'));
    await ui.button('Edit GET /api/v1/orders/**').click();
    const other = await signedIn();
    await other.page.goto(ui.page.url());
    await other.see('3 rules match');
    expect(await other.dialog.getByLabel('Pattern').inputValue()).toBe('/api/v1/orders/**');
    expect([...ui.errors, ...other.errors]).toEqual([]);
  });

  test('a new rule starts where it takes effect, is moved before another, and survives a reload', async () => {
    const ui = await signedIn();
    await ui.button('Add rule').click();
    await ui.fill({ Pattern: '/portal/tickets/{id}/notes/**', ROLE_ADMIN: true });
    await ui.confirm('Add to draft');
    await ui.see('New', ui.row('/portal/tickets/{id}/notes/**'));
    ui.page.on('dialog', (dialog) => dialog.accept());
    await ui.page.reload();
    await ui.save();
    let order = await patterns();
    expect(order.slice(order.indexOf('/portal/tickets/{id}'), order.indexOf('/portal/tickets/**'))).toEqual([
      '/portal/tickets/{id}',
      '/portal/tickets/{id}/notes/**',
    ]);

    await ui.search('notes');
    await ui.button('Move /portal/tickets/{id}/notes/** elsewhere').click();
    await ui.search('/api/v1/orders/export');
    await ui.button('Put before /api/v1/orders/export').click();
    await ui.save();
    order = await patterns();
    expect([order[1], ui.errors]).toEqual(['/portal/tickets/{id}/notes/**', []]);
  });

  test('a refusal is explained, with usernames completed and a link to its rule', async () => {
    const ui = await signedIn();
    await ui.go('Try a request');
    await ui.fill({ Path: '/partner/returns/export', User: 'user199' }, ui.page);
    await ui.page.locator('datalist option[value="user1999"]').waitFor({ state: 'attached' });
    await ui.fill({ User: 'user1999' }, ui.page);
    await ui.button('Check').click();
    await ui.see('Denied (403)');
    await ui.page.getByRole('link', { name: /^\/partner\/returns\/export \(id \d+\)$/ }).click();
    expect(await ui.page.locator('tr.marked code').innerText()).toBe('/partner/returns/export');
    expect(ui.errors).toEqual([]);
  });

  test('a user and a role each show their reach, and a key is shown once and works until it is revoked', async () => {
    const ui = await signedIn({ ...DESKTOP, permissions: ['clipboard-read', 'clipboard-write'] });
    await ui.go('Users');
    await ui.search('user0024');
    await ui.link('user0024').click();
    const reached = ui.page.getByRole('region', { name: 'Reach' }).getByRole('listitem').first();
    expect(await reached.innerText()).toMatch(
      /^\/api\/v1\/orders\/\*\*\s*GET, HEAD\s*Except\s*\/api\/v1\/orders\/export/s,
    );
    await ui.button('Add key').click();
    await ui.fill({ Name: 'nightly' });
    await ui.button('Make key').click();
    const key = await ui.dialog.locator('.secret').innerText();
    await ui.button('Copy').click();
    await ui.see('Copied');
    expect(await ui.page.evaluate('navigator.clipboard.readText()')).toBe(key);
    await ui.confirm('Done');
    await ui.see('nightly');
    expect([await server.status('/me', key), (await ui.page.content()).includes(key)]).toEqual([200, false]);
    await ui.button('Revoke nightly').click();
    await ui.confirm('Revoke');
    expect(await server.status('/me', key)).toBe(401);

    await ui.button('Link a subject').click();
    await ui.fill({ Subject: 'auth0|24' });
    await ui.confirm('Save');
    await ui.see('auth0|24');
    await ui.link('ROLE_ORDERS_VIEWER').click();
    await ui.see('83 users');
    await ui.see('URLs that no rule matches');
    expect(ui.errors).toEqual([]);
  });

  test('a rollback that a role holds up leads to its users, who lose it in one entry', async () => {
    const { historyId } = await json('role add TEMP --yes');
    const ui = await signedIn();
    await ui.go('Users');
    await ui.pick('Role', 'ROLE_ORDERS_EDITOR');
    await ui.pick('State', 'active');
    await ui.button('Select all 80').click();
    await ui.button('Grant a role').click();
    expect(await ui.dialog.getByLabel('Role').inputValue()).toBe('');
    await ui.pick('Role', 'ROLE_ADMIN', ui.dialog);
    await ui.see('makes 80 users administrators');
    await ui.pick('Role', 'TEMP', ui.dialog);
    await ui.dialog.getByRole('alert').waitFor({ state: 'detached' });
    await ui.confirm('Grant');
    await ui.see('Gave TEMP to 80 users');

    await ui.go('History');
    await ui.button(`Roll back to before entry ${historyId}`).click();
    await ui.dialog.getByRole('link', { name: 'List the users who have TEMP' }).click();
    await ui.button('Select all 80').click();
    await ui.button('Revoke a role').click();
    await ui.confirm('Revoke');
    await ui.see('No users found');
    expect((await json(`history ${historyId + 2}`)).differences).toHaveLength(80);
    expect(ui.errors).toEqual([expect.stringContaining('409')]);
  });

  test('guarantees, settings, groups and blocks are changed, and a refused save shows its example', async () => {
    const ui = await signedIn();
    await ui.button('Delete /admin/**').click();
    await ui.button('Review and save').click();
    await ui.see('For example: GET /admin/example', ui.dialog);
    expect(await ui.button('Save').count()).toBe(0);
    await ui.confirm('Cancel');
    await ui.button('Discard').click();

    await ui.go('Guarantees');
    await ui.button('Add guarantee').click();
    await ui.fill({ Pattern: '/portal/orders/export' });
    await ui.fill({ ROLE_ADMIN: true }, ui.dialog.getByRole('group', { name: 'Only' }));
    await ui.confirm('Add to draft');
    await ui.go('Settings');
    await ui.fill({ 'Is refused to everyone': true, 'Semicolon, %3B': true }, ui.page);
    await ui.go('Roles');
    await ui.button('Edit ROLE_ORDERS_VIEWER').click();
    await ui.fill({ Groups: 'sales\nsupport, EU' });
    await ui.confirm('Add to draft');
    await ui.save();
    expect(await json('export')).toMatchObject({
      settings: { unmatched: 'deny', allowEncoded: [';'] },
      roles: { ROLE_ORDERS_VIEWER: { groups: ['sales', 'support, EU'] } },
      guarantees: [{ pattern: '/admin/**' }, { pattern: '/portal/orders/export', only: ['ROLE_ADMIN'] }],
    });
    await ui.go('Guarantees');
    await ui.button('Delete /portal/orders/export').click();
    await ui.button('Review and save').click();
    await ui.see('Gives up or weakens guarantees');
    await ui.confirm('Save');

    await ui.go('Subjects');
    await ui.button('Link or block').click();
    await ui.fill({ Subject: 'leaver', Blocked: true });
    await ui.confirm('Save');
    await ui.see('Blocked', ui.row('leaver'));
    expect(ui.errors).toEqual([expect.stringContaining('409')]);
  });

  const isInView = (locator) =>
    locator.evaluate((element) => {
      const { left, top, width, height } = element.getBoundingClientRect();
      return [top + 2, top + height - 2].every((y) => element.contains(document.elementFromPoint(left + width / 2, y)));
    });

  test('an error stands beside its button, in a long dialog and in a long list', async () => {
    const ui = await signedIn(PHONE);
    await ui.button('Add rule').click();
    await ui.fill({ Pattern: '/reports/{' });
    await ui.button('Add to draft').click();
    await ui.see('has a broken pattern');
    for (const part of [ui.dialog.getByRole('alert'), ui.dialog.getByLabel('Pattern')])
      expect(await isInView(part)).toBe(true);
    await ui.confirm('Cancel');

    await ui.go('Roles');
    await ui.button('Delete ROLE_COUPONS_EDITOR').click();
    await ui.see('unknown or being removed');
    const [alert, button] = [ui.page.getByRole('alert'), ui.button('Delete ROLE_COUPONS_EDITOR')];
    await ui.page.evaluate('new Promise((done) => requestAnimationFrame(() => setTimeout(done, 50)))');
    expect([await isInView(alert), await isInView(button)]).toEqual([true, true]);
  });

  test('a request is tried without its stage, for a role, and with the draft', async () => {
    const ui = await signedIn();
    await ui.button('Edit /api/v1/orders/export').click();
    await ui.fill({ ROLE_ORDERS_VIEWER: true });
    await ui.confirm('Add to draft');
    await ui.go('Try a request');
    await ui.fill({ Path: 'https://abc.execute-api.eu-west-1.amazonaws.com/dev/admin/stats' }, ui.page);
    await ui.button('Check').click();
    await ui.see(/If \/dev is a stage.*Denied \(401\), by \/admin/);
    await ui.button('Drop /dev').click();
    const verdict = (name) => ui.page.getByRole('heading', { name, exact: true }).waitFor();
    await verdict('Denied (401) With your draft');

    await ui.fill({ Path: '/api/v1/orders/export' }, ui.page);
    await ui.pick('Or a role', 'ROLE_ORDERS_EDITOR');
    await ui.button('Check').click();
    await verdict('Allowed With your draft');
    await ui.fill({ 'With my unsaved changes': false }, ui.page);
    await verdict('Denied (403)');

    await ui.page.goto(`${server.url}/console#try?path=/admin/stats&user=user0003`);
    await ui.see(/^The caller counts as anonymous: [^.]*locked/);
    expect(ui.errors).toEqual([]);
  });

  test("a draft keeps each grant on its own rule, and each rule's place, when a neighbour is deleted", async () => {
    const ui = await signedIn();
    const before = await patterns();
    for (const Pattern of ['/api/v1/orders/7/secret', '/brand-new']) {
      await ui.button('Add rule').click();
      await ui.fill({ Pattern, GET: true });
      await ui.confirm('Add to draft');
    }
    await ui.search('secret');
    await ui.button('Edit GET /api/v1/orders/7/secret').click();
    await ui.fill({ ROLE_ORDERS_EDITOR: true });
    await ui.confirm('Add to draft');
    await json(`rule remove ${(await json('rule list --offset 4 --limit 1')).items[0].id} --yes`);
    await ui.button('Review and save').click();
    await ui.button('Review on top of their change').click();
    await ui.confirm('Save');
    const { rules } = await json('export');
    expect([rules[3].pattern, rules[4], rules[5].pattern, rules.at(-1)]).toEqual([
      before[3],
      { pattern: '/api/v1/orders/7/secret', methods: ['GET'], roles: ['ROLE_ORDERS_EDITOR'] },
      before[5],
      { pattern: '/brand-new', methods: ['GET'], roles: [] },
    ]);
  });

  test('roles are found by search, a discard is undone, and a save by keys leaves the list where it was', async () => {
    const ui = await signedIn();
    await ui.button('Add rule').click();
    const picker = ui.dialog.getByRole('group', { name: 'Roles' });
    const offered = await picker.locator('label').allInnerTexts();
    expect(offered).toEqual(['Everyone', 'Signed in', 'The owner', ...Object.keys(largePolicy().roles).sort()]);
    expect(await picker.locator('.choices').evaluate((box) => box.scrollHeight - box.clientHeight)).toBe(0);
    await ui.fill({ Pattern: '/portal/tickets/{id}/notes', 'Find a role': 'tickets_e' });
    await ui.page.keyboard.press('Enter');
    await ui.fill({ 'Find a role': 'signed' });
    expect(await picker.locator('label').allInnerTexts()).toEqual(['Signed in', 'ROLE_TICKETS_EDITOR']);
    await ui.page.keyboard.press('Control+Enter');
    const row = ui.row('/portal/tickets/{id}/notes');
    await ui.see('ROLE_TICKETS_EDITOR', row);

    await ui.button('Discard').click();
    await row.waitFor({ state: 'detached' });
    await ui.button('Undo').click();
    await ui.see('New', row);
    await ui.button('Edit /portal/tickets/{id}/notes').focus();
    const place = (await row.boundingBox()).y;
    await ui.page.keyboard.press('Control+s');
    await ui.button('Save').waitFor();
    expect(await ui.dialog.locator('h3').allInnerTexts()).toEqual(['1 change', 'Who gains and loses access']);
    await ui.page.keyboard.press('Control+Enter');
    await ui.see('Saved.');
    await ui.see('201–250 of 303');
    expect(Math.abs((await row.boundingBox()).y - place)).toBeLessThan(5);
    expect(ui.errors).toEqual([]);
  });

  test('a second tab needs no password while the first is signed in, and nothing lasting is stored', async () => {
    const ui = await signedIn();
    const context = ui.page.context();
    const second = await context.newPage();
    await second.goto(`${server.url}/console#access?q=/admin/x`);
    await second.getByText('1 rule matches').waitFor();
    expect(await context.storageState({ indexedDB: true })).toEqual({ cookies: [], origins: [] });
    await Promise.all([ui.page.close(), second.close()]);
    const third = await context.newPage();
    await third.goto(`${server.url}/console`);
    await third.getByRole('dialog', { name: 'Sign in' }).waitFor();
  });

  test('on a phone, each list starts in the first third of the screen, and its filters unfold', async () => {
    const ui = await signedIn(PHONE);
    for (const [view, text] of [
      ['Access', '1 warning'],
      ['Roles', 'Reads orders'],
      ['Users', 'user0002'],
    ]) {
      await ui.go(view);
      await ui.see(text);
      expect([view, (await ui.page.locator('tbody').boundingBox()).y < 844 / 3]).toEqual([view, true]);
    }
    await ui.button('Filters').click();
    await ui.pick('State', 'locked');
    await ui.see('40 users');
  });

  test('someone who is no administrator changes their own password', async () => {
    const ui = await signedIn(DESKTOP, 'user0002');
    await ui.button('Change your password').click();
    for (const password of ['short', 'long enough']) {
      await ui.fill({ 'Current password': '123', 'New password': password, 'New password again': password });
      await ui.button('Save').click();
      await ui.see(password === 'short' ? 'needs at least 8 characters' : 'Your password is changed');
    }
    expect(await server.status('/me', await server.tokenOf('user0002', 'long enough'))).toBe(200);
  });

  test.each([
    ['desktop', DESKTOP],
    ['phone', PHONE],
  ])(
    'every view and dialog is accessible, fits the screen and keeps text as text: %s',
    async (look, options) => {
      const faults = [];
      const inspect = async (on, view, text) => {
        await on.see(text);
        faults.push(...(await on.inspect(`${look}-${view}`)));
        if ((await on.page.locator('img, b').count()) > 0) faults.push(`${view} has taken text for HTML`);
      };
      const outsider = await openConsole(browser, server.url, options);
      await inspect(outsider, 'sign-in', 'Password');
      await outsider.signIn('user0004');
      await inspect(outsider, 'outsider', 'for administrators');

      const ui = await signedIn(options);
      const visit = async (view, hash, text) => {
        await ui.page.goto(`${server.url}/console#${hash}`);
        await inspect(ui, view, text);
      };
      const open = async (view, button, text, leave = 'Cancel') => {
        await ui.button(button).first().click();
        await inspect({ ...ui, see: (words) => ui.see(words, ui.dialog) }, view, text);
        if (leave) await ui.confirm(leave);
      };
      await visit('access', 'access', '1 warning');
      await open('rule', 'Edit /api/v1/orders/export', 'Edit rule');
      await ui.button('Add rule').click();
      await ui.fill({ Pattern: '/{' });
      await open('rule-failed', 'Add to draft', 'broken pattern');
      await ui.button('Add rule').click();
      await ui.fill({ Pattern: '/admin/**' });
      await open('rule-duplicate', 'Add to draft', 'already matches');
      await open('password', 'Change password', 'Current password');
      await visit('found', 'access?q=/api/v1/orders/7', 'Decides GET');
      await visit('found-foreign', 'access?q=https://other.invalid/dev/admin/x', 'As typed');
      await visit('try-own', 'try?path=/manage/users', 'Not decided');
      await visit('moving', 'access?moving=3', 'Put before');
      await visit('matrix', 'access?as=matrix&q=img', html('pattern'));
      await ui.button(`Delete /${html('pattern')}`).click();
      await open('review', 'Review and save', 'Becomes public');
      await visit('matrix-export', 'access?as=matrix&q=/api/v1/orders/export', 'Decides');
      await ui.button('Edit /api/v1/orders/export').click();
      await ui.fill({ 'Signed in': true });
      await ui.confirm('Add to draft');
      await open('review-signed-in', 'Review and save', 'Opens to everyone who is signed in');
      await ui.button('Undo').click();
      await visit('draft', 'access?as=matrix', '1 unsaved change');
      await ui.button('Delete /admin/**').click();
      await open('refused', 'Review and save', 'For example');
      await visit('try-stage', 'try?path=/dev/portal/orders/7&role=ROLE_ADMIN', 'With your draft');
      await ui.button('Discard').click();
      await inspect(ui, 'discarded', 'Draft discarded');
      await ui.button('Dismiss').click();
      await visit('try', `try?path=/Admin/x&user=${encodeURIComponent(html('user'))}`, 'Denied (403)');
      await visit('audit', 'who?pattern=/**', 'PUBLIC: anyone can reach');
      await visit('users', 'users', html('user'));
      await open('user-form', 'Edit admin', 'New password');
      await open('user-delete', 'Delete admin', 'cannot be rolled back');
      await ui.page.getByLabel('Select admin').check();
      await ui.button('Grant a role').click();
      await ui.pick('Role', 'ROLE_ADMIN', ui.dialog);
      await inspect(ui, 'many', 'an administrator');
      await ui.confirm('Cancel');
      await visit('user', 'users?user=2003', html('key'));
      await open('key-revoke', `Revoke ${html('key')}`, 'cannot be undone');
      await open('key-form', 'Add key', 'Days until', '');
      await ui.fill({ Name: look });
      await open('key', 'Make key', 'Copy the key now', 'Done');
      await visit('roles', 'roles', html('group'));
      await open('role-form', 'Edit ROLE_ORDERS_EDITOR', 'One group on each line');
      await visit('role', 'roles?role=ROLE_COUPONS_EDITOR', 'Except');
      await visit('subjects', 'subjects', html('subject'));
      await open('subject-form', `Edit ${html('subject')}`, 'Shut out');
      await visit('guarantees', 'guarantees', '/admin/**');
      await open('guarantee-form', 'Edit /admin/**', 'Nobody else');
      await visit('settings', 'settings', 'Letter case');
      await visit('history', 'history', 'Add key');
      expect([...faults, ...ui.errors.filter((error) => !/40[09]/.test(error))]).toEqual([]);
    },
    300_000,
  );
});
