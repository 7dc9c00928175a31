import { expect, test } from 'vitest';
import { ending, executionOf } from './executions.ts';
import { graphstep, localRows, readText, scratchFolder, stack, storedRows, upload, uploadAndWait } from './stack.ts';

const path = scratchFolder();

test('batches 2, 1 and 1 again apply once each and in order, and the command goes on from there', async () => {
  const { run } = await upload('sssp/source=s/directed=true/roads.txt', 's a 1\na b 1\ns b 5\nb c 1\n');
  const batch = (name) => `updates/${run}/${name}`;
  const status = async (name) => (await graphstep(['status', name, '--stack', stack.name])).stdout;

  const second = await upload(batch('0002.txt'), '+ s b 3\n+ c d 2\n');
  const refused = await uploadAndWait(batch('0001.txt'), '- a b\n+ s b -4\n');
  expect(await readText(`runs/${refused.run}/error.txt`)).toMatch(/0001\.txt, line 2: the weight -4 is negative/);
  expect(await status(batch('0002.txt'))).toMatch(/: waiting for batch 1\n.*batch 1 is missing/s);
  expect(await readText(`runs/${run}/current.txt`)).toBe(`${run}\n`);

  const text = '- a b\n+ s b 9\n';
  const first = await uploadAndWait(batch('0001.txt'), text);
  const again = await uploadAndWait(batch('0001.txt'), text);
  expect([first.state, again.state]).toEqual(['done', 'failed']);
  expect(again.error.message).toContain('already has a batch 1');
  expect((await stack.follow(second.run)).state).toBe('done');
  expect(await ending(executionOf(run))).toBe('SUCCEEDED');

  expect(await readText(`runs/${run}/current.txt`)).toBe(`${second.run}\n`);
  expect(await storedRows(second.run, 'sssp')).toEqual(['a,1,s', 'b,3,s', 'c,4,b', 'd,6,c', 's,0,']);
  expect(await storedRows(second.run, 'sssp-changes')).toEqual(['b,3,s,9', 'c,4,b,10', 'd,6,c,Infinity']);

  const out = path('roads');
  expect((await graphstep(['fetch', run, '--stack', stack.name, '--out', out])).stdout).toMatch(/^batch 2 /);
  const updated = await graphstep(['update', out, path('third.txt', '- b c\n')]);
  expect(updated.stdout, updated.stderr).toMatch(/^batch 3 /);
  expect(localRows(out, 'sssp')).toEqual(['a,1,s', 'b,3,s', 'c,Infinity,', 'd,Infinity,', 's,0,']);
  await graphstep(['snapshot', out, '1', '--out', path('earlier')]);
  expect(localRows(path('earlier'), 'sssp')).toEqual(['a,1,s', 'b,9,s', 'c,10,b', 's,0,']);
});

test.each([
  ['updates/0001.txt', 'is not the key of a batch'],
  ['updates/no-such-run/0001.txt', 'There is no run no-such-run'],
  ['updates/no-such-run/method=fast/0001.txt', '--method must be one of'],
])('%s leaves its error where its key points', async (key, message) => {
  const { run } = await uploadAndWait(key, '- a b\n');
  expect(await readText(`runs/${run}/error.txt`)).toContain(message);
});
