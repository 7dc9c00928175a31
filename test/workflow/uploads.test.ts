import { describe, expect, it } from 'vitest';
import { readJobFile } from '../../functions/aws/job-file.ts';
import { checkJob } from '../../functions/aws/start-run.ts';
import { parseUploadKey } from '../../functions/aws/upload-key.ts';
import { MemoryStore } from '../support/memory-store.ts';

const json = (value) => Buffer.from(JSON.stringify(value));
const workflow = {
  options: { shards: 2 },
  tables: { seeds: 'seeds.csv' },
  steps: [{ type: 'communities', seeds: 'seeds' }],
};

async function accept(job) {
  const inbox = new MemoryStore();
  await inbox.put('data/flows/f.json', [json(workflow)]);
  const request = await readJobFile(inbox, 'inbox', 'a.job.json', json(job));
  await checkJob(
    { inboxBucket: 'inbox', workBucket: 'work', inputBuckets: ['lake'] } as never,
    'run',
    request as never,
  );
  return request;
}

describe('workflows and side tables on a stack', () => {
  it.each([
    [{ workflow }, 'inbox', 'seeds.csv'],
    [{ workflow: 'data/flows/f.json' }, 'inbox', 'data/flows/seeds.csv'],
    [{ workflow: 'data/flows/f.json', tables: { seeds: 's3://lake/s.csv' } }, 'lake', 's.csv'],
    [{ analyses: ['communities'], options: { seeds: 'data/s.csv', shards: 2 } }, 'inbox', 'data/s.csv'],
  ])('a job file says where they are (%#)', async (job, bucket, key) => {
    const request = await accept({ input: 'data/g.txt', ...job });
    expect(request).toMatchObject({ tables: { seeds: { bucket, key } }, options: { shards: 2 } });
  });

  it("an upload's key names a side table under data/", () => {
    const { tables } = parseUploadKey('inbox', 'communities/seeds=s.csv/g.txt');
    expect(tables).toEqual({ seeds: { bucket: 'inbox', key: 'data/s.csv' } });
  });

  it('a job may start from a kept graph, or from no input', async () => {
    expect((await accept({ input: 's3://work/runs/earlier/graphs/main/' })).input.bucket).toBe('work');
    expect((await accept({ workflow: { steps: [{ type: 'generate' }] } })).analyses).toEqual([]);
  });

  it.each([
    [{ workflow, tables: { seeds: 's3://other/s.csv' } }, 'This stack may not read s3://other/s.csv'],
    [{ workflow, tables: { seeds: 's3://work/runs/earlier/graphs/main/' } }, 'This stack may not read s3://work/'],
    [{ input: 's3://work/runs/earlier/kcore/' }, 'This stack may not read s3://work/'],
    [{ workflow: 'data/none.json' }, 'The inbox has no workflow data/none.json.'],
    [{ workflow, analyses: ['kcore'] }, 'Give either analyses or a workflow.'],
    [{ workflow, input: undefined }, 'the workflow needs an "input"'],
    [{ workflow: { steps: [{ type: 'kcore', k: 'x' }] } }, 'Step 1 (kcore): "k" must be'],
  ])('a job file is refused with its cause (%#)', async (job, message) => {
    await expect(accept({ input: 'data/g.txt', ...job })).rejects.toThrow(message);
  });
});
