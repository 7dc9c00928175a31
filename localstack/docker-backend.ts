/** LocalStack's own image, which runs functions in sibling containers. */
import { spawnSync } from 'node:child_process';
import { closeSync, existsSync, openSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runCommand } from './command.ts';
import { type Backend, type Instance, serverSettings, VERSION } from './instance.ts';

const SOCKET = '/var/run/docker.sock';
const IMAGE = `localstack/localstack:${VERSION}`;
const RECORDER = fileURLToPath(new URL('python/record_calls.py', import.meta.url));

const containerName = ({ port }: Instance): string => `graphstep-localstack-${port}`;

/** Asks the engine only where there is a sign of one: the client alone is often installed. */
export function dockerEngineRuns(): boolean {
  const configured =
    process.env.DOCKER_HOST ||
    process.platform === 'win32' ||
    [SOCKET, join(homedir(), '.docker', 'contexts')].some((path) => existsSync(path));
  return Boolean(configured) && spawnSync('docker', ['info'], { stdio: 'ignore', timeout: 10_000 }).status === 0;
}

export function dockerRunArguments(instance: Instance): string[] {
  const { port } = instance;
  const name = containerName(instance);
  const settings = { ...serverSettings(instance), GATEWAY_LISTEN: `0.0.0.0:${port}`, MAIN_CONTAINER_NAME: name };
  return [
    ...['run', '--detach', '--name', name],
    ...['--publish', `127.0.0.1:${port}:${port}`, '--volume', `${SOCKET}:${SOCKET}`],
    // LocalStack runs the Python files in this folder inside its server.
    ...['--volume', `${RECORDER}:/etc/localstack/init/ready.d/record_calls.py:ro`],
    ...Object.entries(settings).flatMap(([setting, value]) => ['--env', `${setting}=${value}`]),
    IMAGE,
  ];
}

export const dockerBackend: Backend = {
  name: 'docker',

  async start(instance: Instance): Promise<void> {
    console.error(`Starting ${IMAGE}. The first time, Docker downloads it.`);
    await runCommand('docker', dockerRunArguments(instance));
  },

  isRunning(instance: Instance): boolean {
    const args = ['inspect', '--format', '{{.State.Running}}', containerName(instance)];
    return spawnSync('docker', args, { encoding: 'utf8' }).stdout?.trim() === 'true';
  },

  async stop(instance: Instance): Promise<void> {
    const name = containerName(instance);
    // An orderly stop lets LocalStack remove its functions' containers.
    spawnSync('docker', ['stop', '--time', '30', name], { stdio: 'ignore' });
    const log = openSync(instance.log, 'w');
    spawnSync('docker', ['logs', name], { stdio: ['ignore', log, log] });
    closeSync(log);
    spawnSync('docker', ['rm', '--volumes', name], { stdio: 'ignore' });
  },
};
