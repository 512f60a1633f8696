import { dirname } from 'node:path';
import { whatRuns } from '../../lib/route-files/detect-handler';
import { fileWith } from '../support/run';

const runs = (name, code) => whatRuns(`gate.${name}`, dirname(fileWith(code, 'gate.js')));
const REQUIRED = "require('rolegate/manage').handler";
const IMPORTED = "import { handler as plain } from 'rolegate/manage';\n";

test.each([
  ['manage', `exports.manage = ${REQUIRED};\nexports.other = () => {};`],
  ['manage', `'use strict'; module.exports.manage = ${REQUIRED}`],
  ['manage', `module.exports = {\n  login: require('rolegate/login').handler,\n  manage: ${REQUIRED},\n};`],
  ['manage', "export { handler as manage } from 'rolegate/manage';"],
  ['manage', `${IMPORTED}export const manage = plain;`],
  ['handler', `exports.handler = ${REQUIRED};\nexports.login = require('rolegate/login').handler;`],
  ['handler', "module.exports = require('rolegate/manage');"],
  ['handler', "// Unchanged: exports.handler\nexport * from 'rolegate/manage';"],
  ['manage', `const open = ['/**'];\nexports.manage = ${REQUIRED}; /* manage */ // manage`],
  [
    'manage',
    `${IMPORTED}interface Row { id: number }\nexport const manage = plain;\nexport const id = (row: Row) => row.id;`,
  ],
])('%s is certainly unchanged in: %s', (name, code) => expect(runs(name, code)).toBe('manage'));

test.each([
  ['manage', `exports.manage = ${REQUIRED};\nexports.manage = check(exports.manage);`],
  ['manage', `exports.manage = check(${REQUIRED});`],
  ['manage', `exports.manage = ${REQUIRED};\nfor (const key in exports) exports[key] = check(exports[key]);`],
  ['manage', `exports.manage = ${REQUIRED};\nmodule.exports = checkAll(module.exports);`],
  ['manage', `if (process.env.OFFICE) {\n  exports.manage = ${REQUIRED};\n}`],
  ['manage', `if (process.env.OFFICE) exports.manage = ${REQUIRED};`],
  ['manage', `module.exports = checkAll({ manage: ${REQUIRED} });`],
  ['manage', `${REQUIRED} = check(${REQUIRED});\nexports.manage = ${REQUIRED};`],
  ['manage', `${IMPORTED}export const manage = check(plain);`],
  ['handler', "export * from 'rolegate/manage';\nexport const handler = mine;"],
  ['handler', "module.exports = require('rolegate/manage');\nmodule.exports.handler = check(module.exports.handler);"],
  [
    'manage',
    `exports.manage = ${REQUIRED};\nconst all = '/**';\nexports.manage = check(all, exports.manage);\n/* end */`,
  ],
  [
    'manage',
    `exports.manage = ${REQUIRED};\nconst slashes = /\\/*/;\nexports.manage = check(exports.manage);\n/* end */`,
  ],
  ['manage', `exports.manage = ${REQUIRED};\nconst text = \`\n// \`; exports.manage = check(exports.manage);`],
  ['manage', `if (process.env.OFFICE) {\nexports.manage = ${REQUIRED};\n}`],
  ['manage', `module.exports = {\n  manage: ${REQUIRED},\n  ...wrappers,\n};`],
  ['manage', `module.exports = {\n  manage: ${REQUIRED},\n  [part]: wrapper,\n};`],
  ['manage', `exports.manage = ${REQUIRED}\n  .bind(checked);`],
  ['manage', `exports.manage = ${REQUIRED};\nwrapAll(module);`],
  ['manage', `exports.manage = ${REQUIRED};\nthis is not JavaScript`],
])('%s may be changed in: %s', (name, code) => expect(runs(name, code)).toBe('foreign'));
