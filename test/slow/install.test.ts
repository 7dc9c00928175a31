import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { projectRoot, workspace } from '../support/command.ts';

const app = `
import { App, Stack } from 'aws-cdk-lib';
import { Graphstep } from 'graphstep/construct';
const app = new App({ outdir: 'cdk.out' });
new Graphstep(new Stack(app, 'mine'), 'Graphs', { analyses: ['hops.ts', 'hits.ts'] });
console.log(JSON.stringify(Object.values(app.synth().stacks[0].template.Resources).map(({ Type }) => Type)));
`;

const run = (cwd: string, command: string, ...args: string[]) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe' });

/** Packs a clone, since packing rebuilds dist/, which other tests are using. */
function packed(cwd: string) {
  const clone = path.join(cwd, 'clone');
  run(cwd, 'git', 'clone', '--quiet', projectRoot, clone);
  fs.symlinkSync(path.join(projectRoot, 'node_modules'), path.join(clone, 'node_modules'));
  return path.join(clone, JSON.parse(run(clone, 'npm', 'pack', '--json', '--foreground-scripts=false'))[0].filename);
}

test.each([
  ['npm pack', packed],
  ['a git URL', () => `git+${pathToFileURL(projectRoot)}`],
])(
  "installed from %s, the command runs, also on the user's own analyses, and the construct synthesises",
  (_, source) => {
    const { cwd, rows } = workspace({
      'package.json': '{"private":true}',
      'app.mjs': app,
      'in.txt': '1 2\n2 3\n3 1\n',
    });
    run(cwd, 'npm', 'install', '--prefer-offline', source(workspace().cwd));
    run(cwd, 'npx', '--no-install', 'graphstep', 'run', 'kcore', 'in.txt', '--out', 'out');
    expect(rows('out/kcore.csv').join(' ')).toBe('1,2 2,2 3,2');

    const own = ['hops.ts', 'hits.ts'];
    for (const file of own)
      fs.copyFileSync(path.join(cwd, 'node_modules/graphstep/examples', file), path.join(cwd, file));
    const tsc = path.join(projectRoot, 'node_modules/typescript/bin/tsc');
    run(cwd, process.execPath, tsc, '--noEmit', '--strict', '--module', 'preserve', '--target', 'es2023', ...own);
    const exported = "import('graphstep/program').then((entry) => console.log(Object.keys(entry).join()))";
    expect(run(cwd, process.execPath, '--eval', exported)).toBe('defineAnalysis,defineRounds,field,option\n');
    run(
      cwd,
      'npx',
      '--no-install',
      'graphstep',
      'run',
      own.join(),
      'in.txt',
      '--source',
      '1',
      '--shards',
      '2',
      '--out',
      'out',
    );
    expect(rows('out/hops.csv').join(' ')).toBe('1,0,1 2,1,1 3,1,1');
    expect(rows('out/hits.csv').map(([, authority]) => +authority)).toEqual(Array(3).fill(expect.closeTo(1 / 3, 9)));

    const withoutCdk = spawnSync(process.execPath, ['-e', "require('graphstep/construct')"], { cwd, encoding: 'utf8' });
    expect(withoutCdk.stderr).toContain('Run: npm install aws-cdk-lib constructs');
    run(cwd, 'npm', 'install', '--prefer-offline', 'aws-cdk-lib', 'constructs');
    expect(JSON.parse(run(cwd, process.execPath, 'app.mjs'))).toEqual(
      expect.arrayContaining(['AWS::S3::Bucket', 'AWS::Lambda::Function', 'AWS::StepFunctions::StateMachine']),
    );
  },
);
