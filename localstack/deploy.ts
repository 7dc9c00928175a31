/** Deploys the project's CDK app to an instance, with the ordinary CDK command. */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runCommand } from './command.ts';
import { type Instance, isolatedEnvironment, REGION } from './instance.ts';

export const projectRoot = fileURLToPath(new URL('..', import.meta.url));

const ACCOUNT = '000000000000';
const cdkCommand = createRequire(import.meta.url).resolve('aws-cdk/bin/cdk');

function cdk(instance: Instance, cwd: string, args: string[]): Promise<void> {
  return runCommand(process.execPath, [cdkCommand, ...args, '--no-notices'], {
    cwd,
    env: isolatedEnvironment(instance),
  });
}

async function bootstrap(instance: Instance): Promise<void> {
  const marker = join(instance.folder, 'bootstrapped');
  if (existsSync(marker)) return;
  // Away from cdk.json, so that it does not synthesise the app as well.
  await cdk(instance, instance.folder, ['bootstrap', `aws://${ACCOUNT}/${REGION}`]);
  writeFileSync(marker, '');
}

/** Deploys what `npm run build` last built. `cdkArguments` carry the app's context. Returns the stack's outputs. */
export async function deploy(instance: Instance, cdkArguments: string[]): Promise<Record<string, string>> {
  const assembly = join(instance.folder, 'cdk.out');
  const outputs = join(assembly, 'outputs.json');
  // Docker runs a function's declared architecture, and should not have to emulate it.
  const architecture = `architecture=${process.arch === 'arm64' ? 'arm64' : 'x86_64'}`;
  const synth = ['synth', '--quiet', '--app', 'node --import tsx infra/app.ts', '--output', assembly];
  const steps = [bootstrap(instance), cdk(instance, projectRoot, [...synth, '-c', architecture, ...cdkArguments])];
  await Promise.allSettled(steps);
  await Promise.all(steps);
  const unattended = ['--require-approval', 'never', '--outputs-file', outputs];
  await cdk(instance, instance.folder, ['deploy', '--app', assembly, '--method', 'direct', ...unattended]);
  return Object.values<Record<string, string>>(JSON.parse(readFileSync(outputs, 'utf8')))[0];
}
