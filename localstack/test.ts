/**
 * Runs test/localstack against a LocalStack of its own, on a free port. Arguments go to vitest.
 * An instance that is already up on GRAPHSTEP_LOCALSTACK_PORT is used instead, and left running.
 */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { runScript } from './command.ts';
import { deploy, projectRoot } from './deploy.ts';
import { configuredPort, type Instance, instanceAt, isolatedEnvironment } from './instance.ts';
import { backendOf, freePort, startServer, stopServer } from './server.ts';
import { testStack } from './test-stack.ts';

async function runTests(instance: Instance): Promise<boolean> {
  const vitest = join(dirname(createRequire(import.meta.url).resolve('vitest/package.json')), 'vitest.mjs');
  const args = [vitest, 'run', '--config', 'test/localstack/vitest.config.ts', ...process.argv.slice(2)];
  const env = { ...isolatedEnvironment(instance), GRAPHSTEP_LOCALSTACK_PORT: String(instance.port) };
  const [code] = await once(spawn(process.execPath, args, { cwd: projectRoot, env, stdio: 'inherit' }), 'close');
  return code === 0;
}

await runScript(async () => {
  const instance = instanceAt(configuredPort() ?? (await freePort(0)));
  const ours = !backendOf(instance)?.isRunning(instance);
  // The server is detached, so a signal to this script would not reach it.
  for (const signal of ours ? ['SIGINT', 'SIGTERM', 'SIGHUP'] : []) {
    process.once(signal, () => stopServer(instance).finally(() => process.exit(1)));
  }
  let passed = false;
  try {
    await startServer(instance);
    console.error(`LocalStack is up at ${instance.endpoint}. Deploying ${testStack.stackName}.`);
    const context = Object.entries(testStack).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
    await deploy(instance, context);
    passed = await runTests(instance);
  } finally {
    if (ours) await stopServer(instance);
  }
  if (!passed) {
    console.error(`LocalStack's log, with what the functions printed: ${instance.log}`);
    process.exitCode = 1;
  } else if (ours) rmSync(instance.folder, { recursive: true, force: true });
});
