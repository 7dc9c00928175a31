import { afterEach, expect, test, vi } from 'vitest';
import { s3Client } from '../../functions/aws/s3-store.ts';
import { startUpload } from '../../functions/aws/start-upload.ts';
import { findUpload } from '../../functions/aws/upload-event.ts';
import { judgeAge } from '../../runners/stack/checks.ts';

const notFound = Object.assign(new Error('NotFound'), { $metadata: { httpStatusCode: 404 } });
const eventOf = (key, version?) => ({ detail: { object: { key, etag: 'abc', 'version-id': version } } });
const emptyInbox = () => vi.spyOn(s3Client(), 'send').mockRejectedValue(notFound);

afterEach(() => vi.restoreAllMocks());

test('an upload that S3 at first denies is found', async () => {
  emptyInbox().mockRejectedValueOnce(notFound).mockResolvedValueOnce({ VersionId: 'v1', ETag: '"abc"' });
  expect(await findUpload('inbox', eventOf('g.txt', 'v1'))).toEqual({ key: 'g.txt', version: 'v1', etag: '"abc"' });
});

test('an upload to data/ is not looked for', async () => {
  const send = emptyInbox();
  expect(await startUpload({}, { inboxBucket: 'inbox' }, eventOf('data/g.txt', 'v1'))).toBeUndefined();
  expect(send).not.toHaveBeenCalled();
});

test('without versioning, a replaced upload gives way to the one that replaced it', async () => {
  emptyInbox().mockResolvedValue({ ETag: '"def"' });
  expect(await findUpload('inbox', eventOf('g.txt'))).toBeUndefined();
});

test('doctor tells of the wait while the stack is new', () => {
  expect(judgeAge(new Date(0), 14 * 60_000)).toMatchObject([
    { level: 'note', text: expect.stringContaining('Wait 15') },
  ]);
  expect(judgeAge(new Date(0), 15 * 60_000)).toEqual([]);
});
