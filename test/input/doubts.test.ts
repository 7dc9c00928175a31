import { expect, test } from 'vitest';
import { runJob } from '../support/run-job.ts';
import { read, refusalOf } from './read.ts';

const wants = { weights: 'never' };
const [from, to] = [(i: number) => Math.floor(i / 5), (i: number) => (i * i + 3 * i + 7) % 41];
const lines = (row: (i: number) => unknown[], count = 200) =>
  Array.from({ length: count }, (_, i) => `${row(i).join(',')}\n`).join('');

test.each([
  [
    'a code and its number',
    lines((i) => [`Q${i % 9}`, 70 + (i % 9), `P${from(i)}`, `P${to(i)}`]),
    /repeats.*--columns 3,4/,
  ],
  ['row numbers', lines((i) => [i, from(i), to(i), i / 2]), /row numbers.*--columns 2,3/],
  ['a handful of layers', lines((i) => [1 + (i % 3), 100 + from(i), 100 + to(i)]), /only 3 values.*--columns 2,3/],
  ['dates', lines((i) => [`2024-01-1${i % 9}`, from(i), to(i)]), /dates.*--columns 2,3/],
  ['users and films', `userId,movieId\n${lines((i) => [from(i), to(i)])}`, /two kinds.*--bipartite/],
  ['users and something', `user_id,anime_id\n${lines((i) => [from(i), to(i)])}`, /--bipartite/],
  ["pandas' names above numbers", `0,1\n${lines((i) => [9 + from(i), 9 + to(i)])}`, /--header yes/],
  ['two spellings', 'Zo\u00eb,a\na,b\nb,c\nc,Zoe\u0308\n', /1 id .*Unicode normalisation, such as "Zoë"/],
])('warns of %s', async (_, text, warning) => {
  expect((await read(text, { wants, shards: 3 })).warnings).toEqual([expect.stringMatching(warning)]);
});

test.each([
  ['users and friends', `user_id,friend_id\n${lines((i) => [from(i), to(i)])}`],
  ['users and films whose ids cannot meet', `user,movie\n${lines((i) => [`u${from(i)}`, `m${to(i)}`])}`],
  ['a hub that comes first, with ratings', lines((i) => [i < 150 ? 0 : 1, 2 + i, 1 + (i % 5)])],
  ['a weighted path', lines((i) => [i, i + 1, to(i)])],
  ['a tree with lengths', lines((i) => [i + 1, from(i), i / 4])],
  ['a log of contacts', lines((i) => [i % 7, to(i) % 9, 1289241911 + i])],
  ['one spelling, decomposed', 'Zoe\u0308,a\na,Zoe\u0308\n'],
])('is quiet about %s', async (_, text) => {
  expect((await read(text, { wants, shards: 2 })).warnings).toEqual([]);
});

test.each([
  [
    'two long rows',
    lines((row) => Array.from({ length: 40 }, (_, i) => [from, to][row](i)), 2),
    /long rows.*Transpose/,
  ],
  ['an incidence matrix', ',u1,u2,u3,u4\nm1,1,1,0,0\nm2,0,1,1,0\n', /matrix.*stack\(\).*--bipartite/],
  ['zeros and ones', lines((i) => [i & 1, (i >> 1) & 1, 1, 0, 1], 9), /matrix.*mmwrite/],
])('refuses %s', async (_, text, message) => {
  expect(await refusalOf(text)).toMatch(message);
});

test('doubts a graph that is nearly all repeats', async () => {
  const { summary } = await runJob(
    'degrees',
    lines((i) => [`Q${i % 9}`, 70 + (i % 9), i / 4]),
  );
  expect(summary.warnings).toEqual([expect.stringMatching(/Nearly all rows .* 200 rows make only 9 edges.*--columns/)]);
});
