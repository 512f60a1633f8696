import bcrypt from 'bcryptjs';
import { insertRows } from '../../lib/store/db/sql-helpers';

const AREAS =
  'orders invoices customers products shipments returns payments reports tickets suppliers warehouses coupons'.split(
    ' ',
  );
const KINDS = ['api/v1', 'api/v2', 'portal', 'partner', 'internal'];

/** Text that would run if a page took it for HTML. */
export const html = (kind) => `<img src=x onerror=alert(1)><b>${kind}`;

/** A rules file with 25 roles and 302 rules. */
export function largePolicy() {
  const roles = { ROLE_ADMIN: { label: 'Administrators', groups: ['platform-admins'] } };
  const rules = [{ pattern: '/admin/**', roles: ['ROLE_ADMIN'] }];
  for (const area of AREAS) {
    const [viewer, editor] = ['VIEWER', 'EDITOR'].map((kind) => `ROLE_${area.toUpperCase()}_${kind}`);
    Object.assign(roles, {
      [viewer]: { label: `Reads ${area}` },
      [editor]: { label: `Changes ${area}`, inherits: [viewer] },
    });
    for (const base of KINDS.map((kind) => `/${kind}/${area}`)) {
      rules.push(
        { pattern: `${base}/export`, roles: ['ROLE_ADMIN'] },
        { pattern: `${base}/{id}/audit`, roles: ['ROLE_ADMIN', editor] },
        { pattern: `${base}/{id}`, methods: ['PUT', 'DELETE'], roles: [editor] },
        { pattern: `${base}/**`, methods: ['GET'], roles: ['ROLE_ADMIN', viewer] },
        { pattern: `${base}/**`, roles: ['ROLE_ADMIN', editor] },
      );
    }
  }
  rules.push({ pattern: `/${html('pattern')}`, roles: ['ROLE_ORDERS_VIEWER'] });
  Object.assign(roles.ROLE_COUPONS_EDITOR, { label: html('label'), groups: [html('group')] });
  return { roles, guarantees: [{ pattern: '/admin/**', only: ['ROLE_ADMIN'] }], rules };
}

/** 2,003 users with the demo password, of whom the first is the administrator. */
export function addUsers(db) {
  return db.transaction(async (sql) => {
    const ids = Array.from({ length: 2003 }, (_, index) => index + 1);
    const hash = bcrypt.hashSync('123', 4);
    const nameOf = (id) => ({ 1: 'admin', 2003: html('user') })[id] ?? `user${String(id).padStart(4, '0')}`;
    await insertRows(
      sql,
      '`user` (id, username, password, locked)',
      ids.map((id) => [id, nameOf(id), hash, Number(id % 50 === 3 && id < 2000)]),
    );
    await insertRows(
      sql,
      'user_role (uid, rid)',
      ids.map((id) => [id, id === 1 ? 1 : 2 + (id % 24)]),
    );
  });
}
