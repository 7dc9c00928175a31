/** LocalStack as a Python process, with functions as its Node children. */
import { spawn, spawnSync } from 'node:child_process';
import { closeSync, existsSync, mkdirSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { type Backend, type Instance, isolatedEnvironment, SetupError, serverSettings } from './instance.ts';
import { installLocalStack } from './python-install.ts';

const launcher = fileURLToPath(new URL('python/launch.py', import.meta.url));
const STOP_MILLISECONDS = 10_000;

/** The server's process id. A recorded id that now belongs to another program does not count. */
export function serverPid({ folder, port }: Instance): number | undefined {
  const file = join(folder, 'pid');
  if (!existsSync(file)) return undefined;
  const pid = readFileSync(file, 'utf8');
  const { stdout } = spawnSync('ps', ['-ww', '-o', 'args=', '-p', pid], { encoding: 'utf8' });
  return stdout?.trim().endsWith(`launch.py ${port}`) ? Number(pid) : undefined;
}

export const pythonBackend: Backend = {
  name: 'python',

  async start(instance: Instance): Promise<void> {
    if (process.platform === 'win32') throw new SetupError('On Windows, LocalStack needs Docker or WSL.');
    const python = await installLocalStack();
    const root = join(instance.folder, 'root');
    mkdirSync(join(root, 'tmp'), { recursive: true });
    // The server sets up its own AWS clients, and warns about an endpoint that it inherits.
    const inherited = Object.entries(isolatedEnvironment(instance)).filter(([name]) => !name.includes('ENDPOINT_URL'));
    const log = openSync(instance.log, 'w');
    // The port on the command line only identifies the process.
    const server = spawn(python, [launcher, String(instance.port)], {
      cwd: instance.folder,
      detached: true,
      stdio: ['ignore', log, log],
      env: {
        ...Object.fromEntries(inherited),
        ...serverSettings(instance),
        // Inside any container, LocalStack would take it for its own and probe Docker's bridge addresses.
        OVERRIDE_IN_DOCKER: '0',
        GATEWAY_LISTEN: `127.0.0.1:${instance.port}`,
        DNS_ADDRESS: '0',
        FILESYSTEM_ROOT: root,
        // Functions are unzipped under Python's temporary folder. LocalStack warns about TMPDIR.
        TMPDIR: undefined,
        TEMP: join(root, 'tmp'),
        PYTHONUNBUFFERED: '1',
        LAMBDA_RUNTIME_EXECUTOR: 'node',
        GRAPHSTEP_NODE: process.execPath,
      },
    });
    closeSync(log);
    server.unref();
    writeFileSync(join(instance.folder, 'pid'), String(server.pid));
  },

  isRunning: (instance: Instance): boolean => serverPid(instance) !== undefined,

  async stop(instance: Instance): Promise<void> {
    const pid = serverPid(instance);
    if (pid !== undefined) {
      // An instance keeps nothing, so its slow orderly shutdown has no use. The group includes its functions.
      process.kill(-pid, 'SIGKILL');
      const deadline = Date.now() + STOP_MILLISECONDS;
      while (serverPid(instance) !== undefined && Date.now() < deadline) await sleep(50);
    }
    rmSync(join(instance.folder, 'root'), { recursive: true, force: true, maxRetries: 3 });
  },
};
