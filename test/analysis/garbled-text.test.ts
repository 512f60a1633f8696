import { readFileSync } from 'node:fs';
import iconv from 'iconv-lite';
import { repairGarbled } from '../../lib/analysis/lint/garbled-text';
import { connect, demoDatabase } from '../support/database';
import { withMysql } from '../support/needs';
import { commandOn, fileWith, jsonOn } from '../support/run';

const garbled = (text, codePage) => iconv.decode(Buffer.from(text), codePage);

test.each([
  ...['/gehälter/**', '/résumé/{id}', '/用户/**', '/отчёт', '/şube/?'].flatMap((text) => [
    [text, 'cp437'],
    [text, 'cp850'],
  ]),
  ['/gehälter/**', 'windows-1252'],
  ['/ürün/€', 'windows-1252'],
  ['/płace/**', 'cp852'],
  ['/отчёт/**', 'cp866'],
  ['/отчёт/**', 'windows-1251'],
  ['/用户/**', 'gbk'],
])('%s is found again after %s', (text, codePage) => {
  expect(repairGarbled(garbled(text, codePage))).toBe(text);
});

test('text that was garbled twice is found again', () => {
  expect(repairGarbled(garbled(garbled('/gehälter', 'windows-1252'), 'cp437'))).toBe('/gehälter');
});

test('no name of a country or a language, in any of 50 languages, is taken for garbled', () => {
  const languages =
    'af ar az be bg ca cs cy da de el es et eu fa fi fo fr ga he hi hr hu hy is it ja ka kk ko lt lv mk mt nb nl pl pt ro ru sk sl sr sv th tr uk vi zh zh-Hant';
  const letters = [...'abcdefghijklmnopqrstuvwxyz'];
  const codes = letters.flatMap((first) => letters.map((second) => first + second));
  const words = new Set(
    languages.split(' ').flatMap((language) =>
      ['region', 'language'].flatMap((type) => {
        const names = new Intl.DisplayNames(language, { type, fallback: 'none' });
        return codes.flatMap((code) => names.of(type === 'region' ? code.toUpperCase() : code)?.split(' ') ?? []);
      }),
    ),
  );
  const patterns = [...words, 'сад', 'чай', '联通'].flatMap((word) => [word, word.toLowerCase(), word.toUpperCase()]);
  expect(words.size).toBeGreaterThan(10_000);
  expect(patterns.filter((word) => repairGarbled(`/${word}/**`))).toEqual([]);
});

const FOUND = { code: 'garbled-pattern', message: expect.stringContaining('probably /gehälter/**') };

test('the preview and lint name a garbled rule and a garbled guarantee', async () => {
  const json = jsonOn((await demoDatabase('sqlite')).url);
  const pattern = garbled('/gehälter/**', 'cp437');
  const file = fileWith(
    JSON.stringify({
      rules: [{ pattern, roles: ['IS_AUTHENTICATED_FULLY'] }],
      guarantees: [{ pattern, only: ['IS_AUTHENTICATED_FULLY'] }],
    }),
  );
  expect((await json(['plan', file])).findings).toMatchObject([FOUND, FOUND]);
  expect((await json(['lint', '--file', file])).findings).toMatchObject([FOUND, FOUND]);
});

test.each(['rules.yml', 'rules.json'])('export writes %s itself, in UTF-8', async (name) => {
  const rolegate = commandOn((await demoDatabase('sqlite')).url);
  await rolegate('rule add /gehälter/** --yes');
  const file = fileWith('an older export', name);
  await rolegate(['export', file]);
  expect(readFileSync(file, 'utf8')).toMatch(name.endsWith('json') ? '"/gehälter/**"' : 'pattern: /gehälter/**');
  expect((await rolegate(['plan', file])).stdout).toBe('No changes.\n');
  expect((await rolegate.mayFail(['export', `${file}/x`])).stderr).toContain('Cannot write');
});

withMysql('a MySQL client with the wrong character set', () => {
  test.each(['/gehälter/**', '/名单/**'])('garbles %s, and lint says so', async (pattern) => {
    const { url } = await demoDatabase('mysql');
    const client = await connect(url);
    await client.query(`SET NAMES latin1; INSERT INTO menu (pattern) VALUES ('${pattern}')`);
    expect((await jsonOn(url)('lint')).findings).toContainEqual(
      expect.objectContaining({ code: 'garbled-pattern', message: expect.stringContaining(`probably ${pattern}`) }),
    );
  });
});
