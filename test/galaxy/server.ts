/** A Galaxy server with graphstep's tools, on loopback, with all its files in one folder. */
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { runCommand } from '../../localstack/command.ts';
import { freePort } from '../../localstack/server.ts';
import { graphstep, programIn } from './install.ts';

const EMAIL = 'tests@example.org';
const MOST_START_SECONDS = 600;
/** Each of these would reach for something outside. */
const SWITCHED_OFF =
  `conda_auto_init conda_auto_install use_tool_dependencies enable_mulled_containers involucro_auto_init
  enable_tool_shed_check biotools_use_api enable_celery_tasks enable_old_display_applications
  tool_training_recommendations`.split(/\s+/);

/**
 * After each job, Galaxy starts a Python that takes 7 s of processor time to load, only to count the outputs' lines
 * and columns. If that has not run, the server does the same itself, at once.
 */
const SKIP_METADATA = 'python() { [ "$1" = metadata/set.py ] || command python "$@"; }';

export interface Galaxy {
  readonly url: string;
  readonly key: string;
  /** What `graphstep galaxy` wrote. */
  readonly tools: string;
}

export async function call({ url, key }: Omit<Galaxy, 'tools'>, route: string, body?: object) {
  const headers = { 'x-api-key': key, 'content-type': 'application/json' };
  const response = await fetch(`${url}/${route}`, {
    method: body ? 'POST' : 'GET',
    headers,
    body: JSON.stringify(body),
  });
  const text = await response.text();
  if (!response.ok) throw new Error(`${route} answered ${response.status}: ${text}`);
  return response.headers.get('content-type')?.includes('json') ? JSON.parse(text) : text;
}

function configure(folder: string, url: string, key: string) {
  const write = (name: string, text: string) => {
    fs.writeFileSync(path.join(folder, name), text);
    return path.join(folder, name);
  };
  const uploads = '<toolbox><tool file="data_source/upload.xml"/></toolbox>';
  const galaxy = {
    ...Object.fromEntries(SWITCHED_OFF.map((name) => [name, false])),
    data_dir: path.join(folder, 'data'),
    managed_config_dir: path.join(folder, 'config'),
    database_connection: `sqlite:///${folder}/galaxy.sqlite?isolation_level=IMMEDIATE&timeout=120`,
    tool_config_file: [write('uploads.xml', uploads), path.join(folder, 'graphstep/tool_conf.xml')],
    sanitize_allowlist_file: path.join(folder, 'graphstep/sanitize_allowlist.txt'),
    tool_sheds_config_file: write('sheds.xml', '<tool_sheds/>'),
    // The usual ones include a list of genomes from the web.
    tool_data_table_config_path: write('data-tables.xml', '<tables/>'),
    job_config: {
      runners: { local: { load: 'galaxy.jobs.runners.local:LocalJobRunner', workers: 4 } },
      execution: { default: 'here', environments: { here: { runner: 'local', env: [{ execute: SKIP_METADATA }] } } },
    },
    retry_metadata_internally: true,
    admin_users: EMAIL,
    bootstrap_admin_api_key: key,
    id_secret: randomBytes(16).toString('hex'),
    galaxy_infrastructure_url: url,
    dependency_resolvers: [],
    container_resolvers: [],
    gtn_database_refresh_interval: 0,
    log_level: 'INFO',
  };
  // JSON is YAML.
  return write('galaxy.yml', JSON.stringify({ galaxy }, null, 2));
}

/** Stops the server when `use` ends, however it ends. */
export async function withGalaxy(folder: string, use: (galaxy: Galaxy) => Promise<void>) {
  const tools = path.join(folder, 'graphstep');
  await runCommand(process.execPath, [graphstep, 'galaxy', tools]);
  const address = `127.0.0.1:${await freePort(0)}`;
  const first = { url: `http://${address}`, key: randomBytes(16).toString('hex') };
  const log = fs.openSync(path.join(folder, 'galaxy.log'), 'w');
  const bin = programIn('server', '');
  const server = spawn(
    programIn('server', 'galaxy-web'),
    ['-c', configure(folder, first.url, first.key), '-b', address],
    {
      cwd: folder,
      env: { PATH: `${bin}${path.delimiter}${process.env.PATH}`, VIRTUAL_ENV: path.dirname(bin), HOME: folder },
      stdio: ['ignore', log, log],
      detached: true,
    },
  );
  const ended = once(server, 'exit');
  const isRunning = () => server.exitCode === null && server.signalCode === null;
  const stop = () => isRunning() && process.kill(-(server.pid as number), 'SIGKILL');
  process.once('exit', stop);
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => process.exit(1));
  try {
    const deadline = Date.now() + 1000 * MOST_START_SECONDS;
    while (!(await call(first, 'api/version').catch(() => false))) {
      if (!isRunning() || Date.now() > deadline) throw new Error('Galaxy did not start.');
      await setTimeout(1000);
    }
    const user = await call(first, 'api/users', { username: 'tests', email: EMAIL, password: first.key });
    await use({ url: first.url, key: await call(first, `api/users/${user.id}/api_key`, {}), tools });
  } finally {
    stop();
    await ended;
  }
}
