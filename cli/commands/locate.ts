import fs from 'node:fs';
import type { Command } from 'commander';
import { InputError } from '../../functions/engine/errors.ts';
import { readMarker } from '../../runners/folder/result-folder.ts';
import { connect } from '../../runners/on-stack.ts';
import type { DeployedStack } from '../../runners/stack/index.ts';
import { DEFAULT_STACK } from '../flags.ts';

/** A run or an update. One that is not on a stack is in its folder. */
export type Located = { readonly run: string } & (
  | { readonly stack: DeployedStack; readonly folder?: string }
  | { readonly stack?: undefined; readonly folder: string }
);

/** A command whose argument `locate` takes. */
export function commandOnRun(program: Command, name: string): Command {
  return program
    .command(name)
    .argument('<run>', 'a result folder, a run id, or the key of an upload')
    .option('--stack <NAME>', `the deployed stack (default: ${DEFAULT_STACK})`);
}

/** A folder stands for the run or update that was last started in it. */
export async function locate(name: string, stackName: string | undefined): Promise<Located> {
  const marker = readMarker(name, 'latest');
  if (marker && !marker.stack) return { run: marker.run, folder: name };
  // No run's id, and no upload's key, ends in a slash.
  const isFolder = name.endsWith('/') || (fs.existsSync(name) && fs.statSync(name).isDirectory());
  if (!marker && !stackName && isFolder) {
    throw new InputError(`The folder ${name} holds no run. Give the folder that --out named, or add --stack.`);
  }
  const stack = await connect(stackName ?? marker?.stack ?? DEFAULT_STACK);
  return marker ? { run: marker.run, stack, folder: name } : { run: await stack.findRun(name), stack };
}
