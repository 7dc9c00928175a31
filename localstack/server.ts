/** Starts and stops an instance, on whichever backend this machine has. */
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { dockerBackend, dockerEngineRuns } from './docker-backend.ts';
import { type Backend, type Instance, SetupError } from './instance.ts';
import { pythonBackend } from './python-backend.ts';

const START_MILLISECONDS = 120_000;

const backendNamed = (name: string): Backend | undefined =>
  [dockerBackend, pythonBackend].find((backend) => backend.name === name);

function chooseBackend(): Backend {
  const name = process.env.GRAPHSTEP_LOCALSTACK_BACKEND;
  if (!name) return dockerEngineRuns() ? dockerBackend : pythonBackend;
  const backend = backendNamed(name);
  if (!backend) throw new SetupError(`GRAPHSTEP_LOCALSTACK_BACKEND is "${name}". Set it to docker or python.`);
  return backend;
}

/** The backend that started the instance, unless it has been stopped since. */
export function backendOf({ folder }: Instance): Backend | undefined {
  const file = join(folder, 'backend');
  return existsSync(file) ? backendNamed(readFileSync(file, 'utf8')) : undefined;
}

/** Checks that `port` is free, or with 0 finds one that is. */
export async function freePort(port: number): Promise<number> {
  const server = createServer().listen(port, '127.0.0.1');
  await once(server, 'listening').catch((error: NodeJS.ErrnoException) => {
    throw new SetupError(
      `Cannot listen on port ${port} (${error.code}). Free it, or set GRAPHSTEP_LOCALSTACK_PORT to another.`,
    );
  });
  const bound = (server.address() as AddressInfo).port;
  await once(server.close(), 'close');
  return bound;
}

async function isHealthy({ endpoint }: Instance): Promise<boolean> {
  const response = fetch(`${endpoint}/_localstack/health`, { signal: AbortSignal.timeout(5000) });
  return response.then(({ ok }) => ok).catch(() => false);
}

/** Returns once the instance answers: true if this call started it, false if it was already running. */
export async function startServer(instance: Instance): Promise<boolean> {
  let backend = backendOf(instance);
  const running = backend?.isRunning(instance);
  if (!backend || !running) {
    await stopServer(instance);
    await freePort(instance.port);
    backend = chooseBackend();
    rmSync(instance.folder, { recursive: true, force: true });
    mkdirSync(instance.folder, { recursive: true });
    writeFileSync(join(instance.folder, 'backend'), backend.name);
    await backend.start(instance);
  }
  const deadline = Date.now() + START_MILLISECONDS;
  while (!(await isHealthy(instance))) {
    if (!backend.isRunning(instance) || Date.now() > deadline) {
      await stopServer(instance);
      const end = readFileSync(instance.log, 'utf8').slice(-2000);
      throw new SetupError(`LocalStack did not start. The end of ${instance.log}:\n${end}`);
    }
    await sleep(250);
  }
  return !running;
}

/** Stops the instance and drops its data, keeping its log. Returns whether it was running. */
export async function stopServer(instance: Instance): Promise<boolean> {
  const backend = backendOf(instance);
  if (!backend) return false;
  const running = backend.isRunning(instance);
  await backend.stop(instance);
  for (const name of ['backend', 'bootstrapped', 'cdk.out']) {
    rmSync(join(instance.folder, name), { recursive: true, force: true });
  }
  return running;
}
