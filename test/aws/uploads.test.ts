import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseJobFile } from '../../functions/aws/job-file.ts';
import { RUN_ID, uploadRunId } from '../../functions/aws/run-id.ts';
import { keySpellings } from '../../functions/aws/upload-event.ts';
import { parseUploadKey, pointerKey, startsNothing } from '../../functions/aws/upload-key.ts';
import { InputError } from '../../functions/engine/errors.ts';

const anyKey = fc.string({ unit: 'grapheme', minLength: 1, maxLength: 120 });

describe('upload keys', () => {
  test.each([
    ['friends.txt', undefined, {}],
    ['a=b.txt', undefined, {}],
    ['kcore/friends.txt', ['kcore'], {}],
    ['kcore,triangles/shards=4/k=2/a b+é.txt', ['kcore', 'triangles'], { shards: '4', k: '2' }],
    ['shards=4/friends.txt', undefined, { shards: '4' }],
    ['/sssp//source=a=b/friends.txt', ['sssp'], { source: 'a=b' }],
  ])('%s', (key, analyses, options) => {
    expect(parseUploadKey('inbox', key)).toEqual({ analyses, options, input: { bucket: 'inbox', key } });
  });

  test.each([
    ['kcore/directed/f.txt', 'the folder "directed" is not an option'],
    ['kcore/k=/f.txt', 'the folder "k=" is not an option'],
    ['k=3/kcore/f.txt', 'Name the analyses in the first folder'],
    ['kcore/k=3/k=4/f.txt', '"k" is given twice'],
  ])('%s is refused', (key, message) => {
    expect(() => parseUploadKey('inbox', key)).toThrow(InputError);
    expect(() => parseUploadKey('inbox', key)).toThrow(message);
  });

  test('data and folder markers start nothing', () => {
    expect(['data/f.txt', 'kcore/', 'data.txt', 'kcore/f.txt'].map(startsNothing)).toEqual([true, true, false, false]);
  });

  test('the pointer of the longest key is still a valid key', () => {
    expect(pointerKey('kcore/é.txt')).toBe('uploads/kcore/é.txt');
    expect(pointerKey(`a${'é'.repeat(511)}`)).toBe(`uploads/a${'é'.repeat(507)}`);
  });

  test("a key is among the spellings of its event's key, however that was encoded", () => {
    const encodings = [(key) => key, encodeURIComponent, (key) => encodeURIComponent(key).replaceAll('%20', '+')];
    fc.assert(
      fc.property(fc.oneof(anyKey, fc.string()), (key) => encodings.every((f) => keySpellings(f(key)).includes(key))),
      { seed: 1 },
    );
  });
});

describe('run ids', () => {
  test('are readable', () => {
    expect(uploadRunId('kcore/Amis à Zürich+1.txt.gz', 'v1')).toMatch(/^Amis-a-Zurich-1-[0-9a-f]{16}$/);
  });

  test('are safe for any key, and follow from the key and the version alone', () => {
    fc.assert(
      fc.property(anyKey, (key) => {
        expect(uploadRunId(key, 'v1')).toMatch(RUN_ID);
        const others = [uploadRunId(key, 'v1'), uploadRunId(key, 'v2'), uploadRunId(`k=1/${key}`, 'v1')];
        expect(others.map((id) => id === uploadRunId(key, 'v1'))).toEqual([true, false, false]);
      }),
      { seed: 1 },
    );
  });
});

describe('job files', () => {
  const parse = (text, encoding = 'utf8') => parseJobFile('inbox', 'x.job.json', Buffer.from(text, encoding));

  test('name an input in the inbox or elsewhere', () => {
    expect(parse('{"input": "data/parts/"}')).toEqual({ options: {}, input: { bucket: 'inbox', key: 'data/parts/' } });
    expect(parse('{"input": "s3://other/a b.txt", "analyses": ["kcore"], "options": {"k": 3}}')).toEqual({
      analyses: ['kcore'],
      options: { k: 3 },
      input: { bucket: 'other', key: 'a b.txt' },
    });
  });

  test('may list several inputs', () => {
    expect(parse('{"input": ["data/a", "s3://inbox/data/b/"]}').input).toEqual({
      bucket: 'inbox',
      key: 'data/a',
      more: ['data/b/'],
    });
  });

  test.each(['utf8', 'utf16le'])('may be %s with a byte-order mark', (encoding) => {
    expect(parse('\ufeff{"input": "data/é.txt"}\r\n', encoding).input.key).toBe('data/é.txt');
  });

  test.each([
    ['', 'is not JSON'],
    ['{"input": "a",}', 'is not JSON'],
    ['{}', 'input'],
    ['{"input": ["a", "s3://other/b"]}', 'more than one bucket'],
    ['{"input": "a", "analysis": "kcore"}', '"analysis"'],
    ['{"input": "a", "analyses": []}', 'analyses'],
  ])('%s is refused', (text, cause) => {
    expect(() => parse(text)).toThrow(InputError);
    expect(() => parse(text)).toThrow(new RegExp(`^x.job.json: .*${cause}.*A job file looks like`));
  });
});
