import { prove } from '../../lib/analysis/engine/proof';
import { applyEdits } from '../../lib/manage/policy/apply-edits';
import { currentPolicy } from '../../lib/manage/policy/plan-and-save';
import { compileDraft, EMPTY_DRAFT } from '../../lib/rules/draft';
import { operatorOn } from '../support/database';
import { demoInstance } from '../support/instance';
import { onEach } from '../support/needs';
import { allows, viewsOf } from '../support/reference';
import { commandOn, fileWith } from '../support/run';

const ONLY_ADMINS = { pattern: '/admin/**', only: ['ROLE_ADMIN'] };

async function guarded(driver = 'sqlite', guarantees = [ONLY_ADMINS]) {
  const app = await demoInstance(driver);
  const token = await app.tokenOf('admin');
  const call = async (request, body) => (await app.send(request, { token, body })).body;
  const change = async (request, body) =>
    call(`${request}revision=${(await call('GET /manage/roles')).revision}`, body);
  const edit = (...edits) => change('POST /manage/edits?', { edits });
  expect(await edit(...guarantees.map((one) => ({ op: 'add-guarantee', ...one })))).toMatchObject({ historyId: 1 });
  return { ...app, call, change, edit, rolegate: commandOn(app.url) };
}

test.each([
  ['a new rule', [], { op: 'add-rule', pattern: '/**/export', roles: ['ROLE_USER'], position: 1 }],
  ['a move', [{ op: 'add-rule', pattern: '/**', roles: ['ROLE_GUEST'] }], { op: 'change-rule', id: 4, before: 1 }],
  ['a narrowed method list', [], { op: 'change-rule', id: 1, methods: ['GET'] }],
  ['a removal', [], { op: 'remove-rule', id: 1 }],
  ['a new inheritance', [], { op: 'change-role', name: 'ROLE_USER', inherits: ['ROLE_ADMIN'] }],
  [
    'a changed setting',
    [
      { op: 'change-settings', unmatched: 'deny' },
      { op: 'remove-rule', id: 1 },
    ],
    { op: 'change-settings', unmatched: 'signed-in' },
  ],
  [
    'a rule in another case',
    [
      { op: 'change-settings', pathCase: 'exact' },
      { op: 'add-rule', pattern: '/Admin/**', roles: ['ROLE_USER'], position: 1 },
    ],
    { op: 'change-settings', pathCase: 'ignore' },
  ],
  ['an owner', [], { op: 'add-rule', pattern: '/admin/{userId}', roles: ['IS_OWNER'], position: 1 }],
])('%s that breaks a guarantee is refused with a true example', async (_, first, breaking) => {
  const api = await guarded();
  if (first.length > 0) expect(await api.edit(...first)).toMatchObject({ historyId: 2 });
  const before = await currentPolicy(operatorOn(api.db));
  const { code, example, roles } = await api.edit(breaking);
  expect(code).toBe('guarantee-broken');
  expect((await api.call('POST /manage/edits?dryRun=true', { edits: [breaking] })).code).toBe(code);
  expect((await currentPolicy(operatorOn(api.db))).revision).toBe(before.revision);

  const after = applyEdits(before, [breaking]);
  expect([example.path, roles?.includes('ROLE_ADMIN') ?? false]).toEqual([expect.stringMatching(/^\/admin\b/i), false]);
  expect(allows(after, viewsOf(after, example), example.path, roles ? { roles, id: '7' } : undefined, false)).toBe(
    true,
  );
});

test('so is a rollback to before the guarantee, until that is given up by itself', async () => {
  const api = await guarded('sqlite', [{ pattern: '/guest/**', always: ['ROLE_USER'] }]);
  await api.edit({ op: 'add-rule', pattern: '/vault/**', roles: ['ROLE_ADMIN'] });
  await api.edit({ op: 'add-guarantee', pattern: '/vault/**', only: ['ROLE_ADMIN'] });
  expect(await api.change('POST /manage/history/1/rollback?')).toMatchObject({
    code: 'guarantee-broken',
    detail: expect.stringContaining('in a change of its own'),
    example: { method: 'GET', path: '/vault/example' },
    roles: null,
  });
  expect((await api.rolegate.mayFail('guarantee remove /vault/** --yes')).stderr).toContain(
    '/vault/** only [ROLE_ADMIN]',
  );
  const { stdout } = await api.rolegate('guarantee remove /vault/** --only ROLE_ADMIN --yes');
  expect(stdout).toMatch(/^GIVES UP OR WEAKENS these guarantees:\n {2}\/vault\/\*\* only \[ROLE_ADMIN\]/);
  expect(await api.change('POST /manage/history/1/rollback?')).toMatchObject({ historyId: 5 });
});

test('an "always" is kept too, and a proof stops at the work limit', async () => {
  const api = await guarded('sqlite', [
    { pattern: '/health', methods: ['GET'], always: ['IS_AUTHENTICATED_ANONYMOUSLY'] },
  ]);
  expect(await api.rolegate.mayFail('rule add /** --roles ROLE_ADMIN --yes')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('GET /health would refuse anonymous callers, by the rule /**.'),
  });
  await api.edit({ op: 'add-rule', pattern: '/n/{id:[0-9]+}', roles: ['ROLE_ADMIN'] });
  expect(await api.edit({ op: 'add-guarantee', pattern: '/n/{id:\\d+}', only: ['ROLE_ADMIN'] })).toHaveProperty(
    'historyId',
  );

  const rules = [...'abcdefghijklmnop'].map((letter, id) => ({
    id,
    pattern: `/**/${letter}/**/${letter}/*`,
    methods: [],
    roles: [],
  }));
  const tangled = compileDraft(
    { ...EMPTY_DRAFT, rules, guarantees: [{ pattern: '/**', methods: [], only: ['IS_AUTHENTICATED_ANONYMOUSLY'] }] },
    {},
  );
  expect(prove(tangled, undefined, undefined, 5000).complete).toBe(false);
});

onEach(['sqlite', 'mysql', 'data-api'], (driver) => {
  test('what plain SQL breaks stays closed, is reported, and is mended one guarantee at a time', async () => {
    const api = await guarded(driver, [ONLY_ADMINS, { pattern: '/user/**', only: ['ROLE_USER', 'ROLE_ADMIN'] }]);
    await api.db.execute('DELETE FROM menu');
    const statuses = [
      await api.status('/admin/x'),
      await api.status('/admin/x', await api.tokenOf('admin')),
      await api.status('/ADMIN/x', await api.tokenOf('user')),
    ];
    expect([statuses, api.logs.at(-1)]).toMatchObject([
      [401, 200, 403],
      { reason: 'guarantee', guarantee: '/admin/**' },
    ]);
    const broken = async () =>
      (await api.call('GET /manage/lint')).findings.filter(({ code }) => code === 'guarantee-broken').length;
    expect(await broken()).toBe(2);
    expect(await api.edit({ op: 'add-rule', pattern: '/admin/**', roles: ['ROLE_ADMIN'] })).toHaveProperty('historyId');
    expect(await api.edit({ op: 'add-rule', pattern: '/user/a/**', roles: ['ROLE_USER'] })).toHaveProperty('historyId');
    expect((await api.edit({ op: 'add-rule', pattern: '/user/a/b', roles: ['ROLE_GUEST'], position: 1 })).code).toBe(
      'guarantee-broken',
    );
    expect(await broken()).toBe(1);
  });
});

test('owners are decided, explained, previewed and listed in their reach', async () => {
  const api = await guarded();
  const { stdout } = await api.rolegate('rule add /user/{userId}/** --roles IS_OWNER --before 2 --yes');
  expect(stdout).toMatch(/Gain access: the owner\n\s+Lose access: ROLE_ADMIN, ROLE_USER/);
  const token = await api.tokenOf('javaboy');
  expect([await api.status('/user/3/x', token), await api.status('/user/2/x', token)]).toEqual([200, 403]);
  expect((await api.rolegate('check GET /user/2/x --user javaboy')).stdout).toMatch(
    'another owner than this caller, whose userId is 3',
  );
  expect((await api.rolegate('reach --user user')).stdout).toBe(`Caller: user
/user/{userId}/** (rule 4), as its owner
  For example: GET /user/2/example
/user/** (rule 2)
  EXCEPT /user/{userId}/** (rule 4)
  For example: GET /user
/guest/** (rule 3)
  For example: GET /guest/example
URLs that no rule matches
  For example: GET /example
`);
});

test('a rules file is checked with no database', async () => {
  const rolegate = commandOn('mysql://127.0.0.1:1/none');
  const file = fileWith(
    'guarantees: [{ pattern: /a/**, only: [A] }]\nrules: [{ pattern: /a/b, roles: [B] }, { pattern: /a/**, roles: [A] }]',
  );
  expect(await rolegate(`lint --file ${file}`)).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('GET /a/b would let in B'),
  });
  expect((await rolegate(`check GET /a/b --role B --file ${file}`)).stdout).toMatch(
    /\[guarantee\].*\/a\/\*\* only \[A\]/s,
  );
  expect((await rolegate(`reach --role A --file ${file}`)).stdout).toMatch('/a/** (rule 2)\n  EXCEPT /a/b (rule 1)');
  expect((await rolegate.mayFail(`check GET /a --user someone --file ${file}`)).status).toBe(2);
});

test('--allow-weaker-guarantees lets one file widen a guarantee and use that, and no more', async () => {
  const rolegate = commandOn((await demoInstance()).url);
  const file = (only, roles) =>
    fileWith(
      `
      roles: { ROLE_ADMIN: {}, ROLE_USER: { inherits: [${only.includes('USER') ? 'ROLE_ADMIN' : ''}] }, ROLE_GUEST: {} }
      guarantees: [{ pattern: /vault/**, only: [${only}] }]
      rules: [{ pattern: /vault/**, roles: [${roles}] }]`.replace(/^ +/gm, ''),
    );
  await rolegate(`apply ${file('ROLE_ADMIN', 'ROLE_ADMIN')} --yes`);
  const wider = file('ROLE_ADMIN, ROLE_USER', 'ROLE_ADMIN, ROLE_USER');
  expect((await rolegate.mayFail(`apply ${wider} --yes`)).stderr).toContain('--allow-weaker-guarantees');
  const tooWide = file('ROLE_ADMIN, ROLE_USER', 'ROLE_GUEST');
  expect((await rolegate.mayFail(`apply ${tooWide} --yes --allow-weaker-guarantees`)).stderr).toContain(
    'let in ROLE_GUEST',
  );
  for (const command of [`plan ${wider}`, `apply ${wider} --yes`])
    expect((await rolegate(`${command} --allow-weaker-guarantees`)).stdout).toMatch(
      /^GIVES UP OR WEAKENS these guarantees:\n {2}\/vault\/\*\* only \[ROLE_ADMIN\]\n\nCHANGES WHO CAN MANAGE/,
    );
  expect((await rolegate('check GET /vault --user user')).status).toBe(0);
});
