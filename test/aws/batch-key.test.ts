import { expect, test } from 'vitest';
import { idOfUpload, parseBatchKey } from '../../functions/aws/batch-key.ts';
import { executionName, RUN_ID } from '../../functions/aws/run-id.ts';
import { parseUploadKey } from '../../functions/aws/upload-key.ts';

test.each([
  ['updates/roads-1/0001.txt', 1, {}],
  ['updates/roads-1/12', 12, {}],
  ['updates/roads-1/method=inc/10000-closures.txt.gz', 10_000, { method: 'inc' }],
])('%s is a batch', (key, number, options) => {
  expect(parseBatchKey(key)).toEqual({ update: { run: 'roads-1', number }, options });
});

test.each(['updates/0001.txt', 'updates/roads/0000.txt', 'updates/roads/one.txt', 'updates/../0001.txt'])(
  '%s is refused, under an id of its own',
  (key) => {
    expect(() => parseBatchKey(key)).toThrow(/not the key of a batch/);
    expect(idOfUpload(key, 'v1')).toMatch(RUN_ID);
  },
);

test('each version of a batch is an update, with a name that an execution can take', () => {
  const names = ['v1', 'v2'].map((version) =>
    executionName(idOfUpload(`updates/${'r'.repeat(80)}/999999999`, version)),
  );
  for (const name of names) expect(name).toMatch(RUN_ID);
  expect(names[0]).not.toBe(names[1]);
});

test('several sources are several folders, so an id may have a comma', () => {
  expect(parseUploadKey('inbox', 'sssp/source=a,b/source=c/g.txt').options).toEqual({ source: ['a,b', 'c'] });
});
