import { insertRows } from '../../lib/store/db/sql-helpers';
import { loadDemo } from '../../lib/store/schema/migrate';
import { launchBrowser, openConsole } from '../support/browser';
import { later } from '../support/cleanup';
import { demoDatabase } from '../support/database';
import { SECRET } from '../support/instance';
import { slowDescribe, slowTest, withChromium } from '../support/needs';
import { startServer } from '../support/offline';
import { commandOn } from '../support/run';

withChromium.quick('the console', () => {
  let browser;
  let server;
  let db;
  let env;
  let rolegate;
  beforeAll(async () => {
    const database = await demoDatabase('sqlite');
    db = database.db;
    env = { DATABASE_URL: database.url, JWT_SECRET: SECRET };
    rolegate = commandOn(database.url);
    server = await startServer(env);
    later(server.stop);
    browser = await launchBrowser();
  });
  beforeEach(async () => {
    for (const table of ['menu', 'user', 'role', 'rolegate_history']) await db.execute(`DELETE FROM \`${table}\``);
    await loadDemo(db);
  });
  async function signedIn(options, url = server.url) {
    const ui = await openConsole(browser, url, options);
    await ui.signIn();
    await ui.button('Add rule').waitFor();
    return ui;
  }
  const patterns = async () => JSON.parse((await rolegate('export --json')).stdout).rules.map(({ pattern }) => pattern);

  test('a grant is previewed, saved, obeyed and rolled back', async () => {
    const ui = await signedIn();
    const javaboy = await server.tokenOf('javaboy');
    await ui.button('ROLE_GUEST on /user/**').click();
    await ui.button('Review and save').click();
    expect(await ui.dialog.getByRole('region', { name: 'Who gains and loses access' }).innerText()).toMatch(
      /Gain access\s+ROLE_GUEST\s+For example\s+GET \/user\/example/,
    );
    expect(await server.status('/user/hello', javaboy)).toBe(403);
    await ui.confirm('Save');
    expect(await server.status('/user/hello', javaboy)).toBe(200);

    await ui.go('History');
    await ui.page.getByRole('button', { name: /^Roll back to before entry/ }).click();
    await ui.see('Lose access');
    await ui.confirm('Save');
    expect(await server.status('/user/hello', javaboy)).toBe(403);

    const { token } = JSON.parse(await ui.page.evaluate('Object.values(sessionStorage)[0]'));
    const revoked = ui.page.waitForResponse('**/logout*');
    await ui.button('Sign out').click();
    await ui.button('Sign in').waitFor();
    await revoked;
    expect(await server.status('/me', token)).toBe(401);
    expect(ui.errors).toEqual([]);
  });

  slowTest('rules are added, edited, moved and deleted, by keyboard too', async () => {
    const ui = await signedIn();
    await ui.button('Add rule').click();
    await ui.fill({ Pattern: '/reports/{', GET: true, ROLE_USER: true });
    await ui.page.getByLabel('Pattern').press('Enter');
    await ui.see('has a broken pattern');
    await ui.fill({ Pattern: '/reports/**' });
    await ui.confirm('Add to draft');
    await ui.button('Move GET /reports/** up').focus();
    await ui.page.keyboard.press('Enter');
    await ui.button('Edit /guest/**').click();
    await ui.fill({ Pattern: '/visitor/**' });
    await ui.confirm('Add to draft');
    await ui.button('ROLE_ADMIN on /admin/**').focus();
    for (const key of ['ArrowDown', 'ArrowRight', 'Space']) await ui.page.keyboard.press(key);
    expect(await ui.button('ROLE_USER on /user/**').getAttribute('aria-pressed')).toBe('false');
    await ui.button('Undo').click();
    await ui.button('Delete /admin/**').click();
    await ui.button('Review and save').click();
    expect(await ui.dialog.getByRole('region', { name: 'Becomes public' }).innerText()).toContain('GET /admin/example');
    await ui.confirm('Save and make public');
    expect(await patterns()).toEqual(['/user/**', '/reports/**', '/visitor/**']);
    await ui.see(/Leaves POST.* public/, ui.page.getByRole('row', { name: '/reports/**' }));
    expect(await server.status('/user/hello', await server.tokenOf('user'))).toBe(200);
  });

  slowTest('a role and a user are created, and the user is signed out and locked', async () => {
    const ui = await signedIn();
    await ui.go('Roles');
    await ui.button('Add role').click();
    await ui.fill({ Name: 'SUPPORT', ROLE_USER: true });
    await ui.confirm('Add to draft');
    await ui.go('Access');
    expect(await ui.button('SUPPORT on /user/**').getAttribute('title')).toBe('Allowed through ROLE_USER');
    await ui.button('Review and save').click();
    await ui.confirm('Save');
    await ui.go('Users');
    await ui.button('Add user').click();
    await ui.fill({ Username: 'helpdesk', Password: '7 chars', SUPPORT: true });
    await ui.button('Save').click();
    await ui.see('needs at least 8 characters');
    await ui.fill({ Password: 'the first' });
    await ui.confirm('Save');
    await ui.button('Edit helpdesk').click();
    await ui.fill({ 'New password': 'the second' });
    await ui.confirm('Save');
    const earlier = await server.tokenOf('helpdesk', 'the second');
    await ui.page.getByRole('link', { name: 'helpdesk' }).click();
    await ui.button('Sign out everywhere').click();
    await ui.confirm('Sign out');
    expect(await server.status('/user/hello', earlier)).toBe(401);
    await ui.go('Users');
    const token = await server.tokenOf('helpdesk', 'the second');
    expect(await server.status('/user/hello', token)).toBe(200);
    await ui.button('Edit helpdesk').click();
    await ui.fill({ Locked: true });
    await ui.confirm('Save');
    expect(await server.status('/user/hello', token)).toBe(401);
    expect(ui.errors).toEqual([]);
  });

  slowTest("someone else's change is explained, and the draft goes on top of it", async () => {
    const ui = await signedIn();
    await rolegate('role add ELSEWHERE --yes');
    await ui.go('Roles');
    await ui.see('ELSEWHERE');
    await ui.go('Access');
    await ui.button('ROLE_GUEST on /user/**').click();
    await ui.button('ROLE_USER on /guest/**').click();
    await ui.button('Review and save').click();
    await ui.see('Gain access');
    await rolegate('rule remove 3 --yes');
    await ui.button('Save').click();
    await ui.see('Remove rule /guest/**');
    expect(await ui.inspect('conflict')).toEqual([]);
    await ui.button('Review on top of their change').click();
    await ui.see('Left out: 1 edit');
    await ui.confirm('Save');
    expect(await patterns()).toEqual(['/admin/**', '/user/**']);
    expect(await server.status('/user/hello', await server.tokenOf('javaboy'))).toBe(200);
  });

  slowDescribe("two administrators do not undo each other's change", () => {
    let ann;
    let bob;
    beforeEach(async () => {
      await rolegate('user add bob --role ROLE_ADMIN', 'password');
      await rolegate('role edit ROLE_ADMIN --inherits ROLE_USER --groups ops,leavers --yes');
      [ann, bob] = [await signedIn(), await openConsole(browser, server.url)];
      await bob.signIn('bob', 'password');
    });
    const exported = async () => JSON.parse((await rolegate('export --json')).stdout);
    async function save(ui, isOnTop = false) {
      await ui.button('Review and save').click();
      if (isOnTop) await ui.button('Review on top of their change').click();
      await ui.dialog.getByRole('button', { name: /^Save/ }).click();
      await ui.see('Saved.');
    }

    test('in a form that was open meanwhile', async () => {
      await ann.button('Edit /guest/**').click();
      await bob.button('ROLE_GUEST on /guest/**').click();
      await save(bob);
      await ann.page.evaluate("dispatchEvent(new Event('focus'))");
      await ann.page.locator('[aria-label="ROLE_GUEST on /guest/**"][aria-pressed="false"]').waitFor();
      await ann.fill({ GET: true });
      await ann.confirm('Add to draft');
      await save(ann);
      expect((await exported()).rules[2]).toEqual({
        pattern: '/guest/**',
        methods: ['GET'],
        roles: ['ROLE_ADMIN', 'ROLE_USER'],
      });
    });

    test("in a role's lists, and in the encoded characters", async () => {
      for (const [ui, role, character] of [
        [ann, { ROLE_GUEST: true, Groups: 'leavers\nops\nnew' }, 'Semicolon, %3B'],
        [bob, { ROLE_USER: false, Groups: 'ops' }, 'Slash, %2F'],
      ]) {
        await ui.go('Roles');
        await ui.button('Edit ROLE_ADMIN').click();
        await ui.fill(role);
        await ui.confirm('Add to draft');
        await ui.go('Settings');
        await ui.fill({ [character]: true }, ui.page);
      }
      await save(bob);
      await save(ann, true);
      expect(await exported()).toMatchObject({
        roles: { ROLE_ADMIN: { inherits: ['ROLE_GUEST'], groups: ['new', 'ops'] } },
        settings: { allowEncoded: [';', '/'] },
      });
    });

    test('in the order of the rules', async () => {
      await ann.button('Move /guest/** up').click();
      await bob.button('Add rule').click();
      await bob.fill({ Pattern: '/admin/keys' });
      await bob.confirm('Add to draft');
      await save(bob);
      await save(ann, true);
      expect(await patterns()).toEqual(['/admin/keys', '/admin/**', '/guest/**', '/user/**']);
    });
  });

  slowTest(
    "a new rule leaves a narrower one its requests, even a colleague's, and a duplicate leads to the first",
    async () => {
      const ui = await signedIn();
      await ui.button('ROLE_GUEST on /user/**').click();
      await rolegate(['rule', 'add', '/files/{id:\\d+}', '--roles', 'ROLE_ADMIN', '--yes']);
      await ui.button('Add rule').click();
      await ui.fill({ Pattern: '/files/**', ROLE_USER: true });
      await ui.confirm('Add to draft');

      await ui.button('Add rule').click();
      await ui.fill({ Pattern: '/admin/**' });
      await ui.button('Add to draft').click();
      await ui.button('Edit that rule').click();
      await ui.see('Edit rule');
      expect(await ui.dialog.getByLabel('ROLE_ADMIN').isChecked()).toBe(true);
      await ui.confirm('Cancel');
      await ui.button('Review and save').click();
      await ui.confirm('Save');
      expect(await patterns()).toEqual(['/admin/**', '/user/**', '/guest/**', '/files/{id:\\d+}', '/files/**']);
    },
  );

  slowTest(
    'signing out signs out every tab, also one with a token of its own, and a reload brings nothing back',
    async () => {
      const ui = await signedIn();
      const tabs = [await ui.page.context().newPage(), await ui.page.context().newPage()];
      const token = await server.tokenOf('admin');
      for (const tab of tabs) await tab.goto(`${server.url}/console`);
      await tabs[1].getByText('/admin/**').waitFor();
      await tabs[1].evaluate(`sessionStorage['rolegate /console'] = '${JSON.stringify({ username: 'admin', token })}'`);
      await tabs[1].reload();
      for (const tab of tabs) await tab.getByText('/admin/**').waitFor();

      const ended = tabs[1].waitForResponse('**/logout');
      await ui.button('Sign out').click();
      for (const tab of [ui.page, ...tabs]) await tab.getByText('/admin/**').waitFor({ state: 'detached' });
      await ended;
      expect(await server.status('/me', token)).toBe(401);
      await ui.page.reload();
      await ui.button('Sign in').waitFor();
      expect(await ui.page.getByText('Your session has ended').count()).toBe(0);
    },
  );

  slowTest('the focus stays near a row that is moved, edited or deleted', async () => {
    const ui = await signedIn();
    const focused = () => ui.page.evaluate('document.activeElement.ariaLabel ?? document.activeElement.innerText');
    await ui.button('Move /admin/** down').press('Enter');
    await ui.see('1 unsaved change');
    expect(await focused()).toBe('Move /admin/** down');
    await ui.button('Edit /user/**').press('Enter');
    await ui.confirm('Cancel');
    expect(await focused()).toBe('Edit /user/**');
    await ui.button('Delete /user/**').press('Enter');
    await ui.button('Edit /user/**').waitFor({ state: 'detached' });
    expect(await focused()).toBe('Delete /admin/**');

    await ui.go('Users');
    await ui.button('Delete user').press('Enter');
    await ui.confirm('Delete');
    await ui.button('Edit user').waitFor({ state: 'detached' });
    expect(await focused()).toMatch(/^Delete (admin|javaboy)$/);
  });

  slowTest('a token that has ended leads to sign-in, and neither the draft nor the open form is lost', async () => {
    const ui = await signedIn();
    await ui.button('ROLE_GUEST on /user/**').click();
    await ui.button('Add rule').click();
    await ui.fill({ Pattern: '/half-typed' });
    await rolegate('user password admin', 'new');
    await ui.button('Add to draft').click();
    await ui.see('Your session has ended');
    expect(await ui.inspect('expired')).toEqual([]);
    await ui.signIn('admin', 'new');
    await ui.see('2 unsaved changes');
    expect(await ui.button('Edit /half-typed').count()).toBe(1);
  });

  slowTest('HTML in names is text, and the page is locked down', async () => {
    const html = (kind) => `<img src=x onerror=alert(1)><b>${kind}`;
    await rolegate(['user', 'add', html('user')], 'password');
    await rolegate(['role', 'edit', 'ROLE_USER', '--label', html('label'), '--yes']);
    await rolegate(['rule', 'add', `/${html('pattern')}`, '--yes']);
    const ui = await signedIn();
    for (const [view, kind] of [
      ['Access', 'pattern'],
      ['Access', 'label'],
      ['Users', 'user'],
      ['Roles', 'label'],
      ['History', 'pattern'],
    ]) {
      await ui.go(view);
      await ui.page.getByRole('heading', { name: view }).waitFor();
      await ui.see(html(kind));
      expect(await ui.page.locator('img, b').count()).toBe(0);
    }
    expect(ui.errors).toEqual([]);
    expect(ui.requests.filter((url) => !url.startsWith(server.url))).toEqual([]);
    const headers = ui.response.headers();
    expect(headers['x-frame-options']).toBe('DENY');
    expect(headers['content-security-policy']).toMatch(
      /^default-src 'none'; script-src 'sha256-[^ ]+'; .*frame-ancestors 'none'/,
    );
    expect(headers['content-security-policy']).not.toContain('unsafe');
  });

  slowTest('works under a stage', async () => {
    const staged = await startServer(env, {
      command: 'npx --no serverless offline start --httpPort $PORT --stage prod --no-noPrependStageInUrl',
      prefix: '/prod',
    });
    later(staged.stop);
    const ui = await signedIn({}, staged.url);
    await ui.see('/admin/**');
    expect(await staged.status('/admin/hello')).toBe(401);
    expect(ui.errors).toEqual([]);
  });

  slowTest('at 10,000 rules, one page is drawn and the search reaches all', async () => {
    await db.transaction((sql) =>
      insertRows(
        sql,
        'menu (pattern)',
        Array.from({ length: 10_000 }, (_, index) => [`/service-${index}/**`]),
      ),
    );
    const ui = await signedIn();
    await ui.see('1–50 of 10,003');
    expect(await ui.page.locator('tbody tr').count()).toBe(50);
    await ui.page.getByLabel('Search').fill('service-9999');
    await ui.button('ROLE_USER on /service-9999/**').click();
    await ui.button('Review and save').click();
    await ui.see('GET /service-9999/example');
    await ui.confirm('Save');
    await ui.button('Add rule').click();
    await ui.fill({ Pattern: '/service-9999/health' });
    await ui.confirm('Add to draft');
    await ui.see('10003', ui.page.locator('tr.marked'));
    expect(ui.errors).toEqual([]);
  });

  slowTest('a wrong password, a user who is no administrator and an empty rule set are each explained', async () => {
    await db.execute('DELETE FROM menu');
    const ui = await openConsole(browser, server.url);
    await ui.fill({ Username: 'user', Password: 'wrong' });
    await ui.button('Sign in').click();
    await ui.see('password is wrong');
    await ui.signIn('user');
    await ui.see('This needs the role ROLE_ADMIN');
    expect(await ui.inspect('error')).toEqual([]);
    await ui.button('Sign out').click();
    await ui.signIn();
    await ui.see('There are no rules');
    expect(await ui.inspect('empty')).toEqual([]);
  });
});
