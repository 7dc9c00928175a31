import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';

const LOAD = `const fs = require('node:fs'), [, name] = process.argv;
const cachedData = fs.readFileSync(name + '.bytecode');
new (require('node:vm').Script)(fs.readFileSync(name, 'latin1'), { cachedData }).cachedDataRejected`;

test.each(['command', 'worker'])('a new process accepts the saved bytecode of the %s', (name) => {
  const printed = execFileSync(process.execPath, ['--print', LOAD, `dist/cli/${name}.cjs`], { encoding: 'utf8' });
  expect(printed).toBe('false\n');
});
