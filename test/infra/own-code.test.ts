import fs from 'node:fs';
import path from 'node:path';
import { App, Stack } from 'aws-cdk-lib';
import { Function as Lambda, Runtime } from 'aws-cdk-lib/aws-lambda';
import { expect, test } from 'vitest';
import { readScripts } from '../../functions/own/script.ts';
import { codeWith, compileAnalyses } from '../../infra/own-code.ts';
import { createStack } from '../../infra/stack.ts';
import { workspace } from '../support/command.ts';

const analysis = (name: string, description = '') =>
  `export default { name: '${name}', description: '${description}', run() {} };`;

test('each version of an analysis makes an asset of its own, which has no path of this machine', () => {
  const bundle = workspace({ 'index.mjs': '' }).cwd;
  const outdir = workspace().cwd;
  const stack = new Stack(new App({ outdir }), 'mine');
  for (const version of ['first', 'second']) {
    const file = path.join(workspace({ 'mine.ts': analysis('mine', version) }).cwd, 'mine.ts');
    const code = codeWith(bundle, compileAnalyses([file]));
    new Lambda(stack, version, { code, handler: 'index.handler', runtime: Runtime.NODEJS_24_X });
  }
  const assets = fs.readdirSync(outdir).filter((name) => name.startsWith('asset.'));
  const scripts = assets.flatMap((asset) => readScripts(path.join(outdir, asset, 'analyses')));
  expect(scripts.map(({ code }) => /first|second/.exec(code)?.[0]).sort()).toEqual(['first', 'second']);
  expect(JSON.stringify(scripts)).not.toContain('graphstep-test-');
});

test.each([
  [{ 'a.ts': 'const = 1' }, /analyses: .*a\.ts does not compile/],
  [{ 'a.ts': analysis('kcore') }, /taken by a built-in analysis/],
  [{ 'a.ts': analysis('mine'), 'b c.ts': analysis('mine', 'too') }, /b c\.ts: the name "mine" is taken by .*a\.ts/],
])('synthesis refuses %j', (files, message) => {
  const { cwd } = workspace(files);
  const analyses = Object.keys(files).map((name) => path.join(cwd, name));
  expect(() => createStack(new App({ outdir: cwd, context: { analyses } }))).toThrow(message);
});
