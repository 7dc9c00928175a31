/** The jobs of Galaxy's tools, on a stack. Their forms are as Galaxy writes them. */
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { bin } from '../support/command.ts';
import { inbox, putInInbox, scratchFolder, stack } from './stack.ts';

const path = scratchFolder();
const onStack = ['--stack', stack.name];
const read = (name) => fs.readFileSync(path(name), 'utf8');

function job(folder, tool, form, ...args) {
  fs.mkdirSync(path(folder));
  const file = path(`${folder}.json`, JSON.stringify(form));
  return promisify(execFile)(process.execPath, [bin, 'galaxy-job', tool, file, ...args], { cwd: path(folder) });
}

test('a graph stays on the stack, and passes between tools as an address', async () => {
  await putInInbox('data/galaxy.txt', '1 2\n2 3\n3 1\n3 4\n');
  const address = `s3://${inbox}/data/galaxy.txt`;
  await job(
    'read',
    'read',
    { address, place: stack.name },
    ...onStack,
    '--kept',
    path('graph'),
    '--note',
    path('note'),
  );
  expect(fs.readdirSync(path('graph'))).toEqual(['galaxy.json']);
  expect(read('note')).toMatch(/^galaxy\.txt: 4 vertices, 4 edges, at s3:.*\/graphs\/input\/\n$/);

  const given = [...onStack, '--graph', path('graph')];
  for (const [folder, place] of Object.entries({ there: stack.name, here: 'this server' })) {
    await job(folder, 'kcore', { place }, ...given);
    expect(read(`${folder}/delivered/table`).trim().split('\n').slice(1).sort()).toEqual(['1,2', '2,2', '3,2', '4,1']);
    expect(JSON.parse(read(`${folder}/delivered/summary`)).input.format).toBe('kept graph');
  }
  await expect(job('without', 'kcore', {}, '--graph', path('graph'))).rejects.toThrow(/written without --stack/);
});

test('a graph that was read on the server goes up to the stack', async () => {
  const file = { element_identifier: 'mine.txt', source_path: path('1.dat', '1 2\n2 3\n') };
  await job('local', 'read', { file, place: 'this server' }, ...onStack, '--kept', path('mine'));
  const { stdout, stderr } = await job('sent', 'info', { place: stack.name }, ...onStack, '--graph', path('mine'));
  expect([stdout, stderr]).toEqual([
    expect.stringMatching(/^3 vertices, 2 edges/),
    expect.stringMatching(/Started run/),
  ]);
});
