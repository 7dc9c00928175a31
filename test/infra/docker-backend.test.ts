import { expect, test } from 'vitest';
import { dockerRunArguments } from '../../localstack/docker-backend.ts';
import { instanceAt } from '../../localstack/instance.ts';

test('the LocalStack container is published on loopback only', () => {
  const args = dockerRunArguments(instanceAt(4600));
  expect(args.filter((_, index) => args[index - 1] === '--publish')).toEqual(['127.0.0.1:4600:4600']);
  expect(args).toContain('DISABLE_EVENTS=1');
  expect(args.at(-1)).toBe('localstack/localstack:4.14.0');
});
