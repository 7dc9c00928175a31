import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { configuredPort, instanceAt, VERSION } from '../../localstack/instance.ts';
import { serverPid } from '../../localstack/python-backend.ts';
import { backendOf } from '../../localstack/server.ts';

const instance = instanceAt(configuredPort());

const linesOf = (program, ...args) => execFileSync(program, args, { encoding: 'utf8' }).trim().split('\n');

/** The addresses on which the instance listens, as the system reports them. */
function listeningAddresses() {
  if (backendOf(instance).name === 'docker') {
    return linesOf('docker', 'port', `graphstep-localstack-${instance.port}`).map((line) => line.split(' ').at(-1));
  }
  const pid = serverPid(instance);
  if (process.platform === 'linux') {
    const sockets = linesOf('ss', '-Hltunp').filter((line) => line.includes(`pid=${pid},`));
    return sockets.map((line) => line.split(/\s+/)[4]);
  }
  const fields = linesOf('lsof', '-nP', '-a', `-p${pid}`, '-iTCP', '-sTCP:LISTEN', '-Fn');
  return fields.filter((field) => field.startsWith('n')).map((field) => field.slice(1));
}

test('the server is the pinned LocalStack', async () => {
  const health = await (await fetch(`${instance.endpoint}/_localstack/health`)).json();
  expect(health.version).toBe(VERSION);
});

test('it listens on loopback only', () => {
  expect(listeningAddresses()).toEqual([`127.0.0.1:${instance.port}`]);
});
