/**
 * One command at a time writes to a result folder. Each contender leaves an empty file that names its process, and
 * then looks for the others': of two who race, at least one sees the other. A dead owner's file counts for nothing.
 */
import { createHash, randomBytes } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { STAGING_PREFIX } from '../../functions/delivery/place.ts';
import { InputError } from '../../functions/engine/errors.ts';
import { prepareFolder, storeRoot } from './result-folder.ts';

const HEARTBEAT_MS = 5000;
/** A process on another machine, or in another container, is taken for dead when its file is this old. */
const SILENCE_MS = 60_000;
/** Two who start together may both stand back, so each tries again. */
const TRIES = 4;
const CLAIM = /^lock-(\d+)-(\d*)-([0-9a-f]+)-[0-9a-f]+$/;

export interface Owner {
  readonly pid: number;
  readonly isLocal: boolean;
}

function orNothing(read: () => string): string {
  try {
    return read();
  } catch {
    return '';
  }
}

/** Names the set of processes whose ids mean something here. */
function machine(): string {
  const namespace = orNothing(() => fs.readlinkSync('/proc/self/ns/pid'));
  return createHash('sha256').update(`${os.hostname()} ${namespace}`).digest('hex').slice(0, 8);
}

/** When the process began, which tells it from a later one with its id. Empty without /proc, and for a zombie. */
function birthOf(pid: number): string {
  const stat = orNothing(() => fs.readFileSync(`/proc/${pid}/stat`, 'utf8'));
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  return fields[0] === 'Z' ? '' : (fields[19] ?? '');
}

function isRunning(pid: number, birth: string): boolean {
  if (birth) return birthOf(pid) === birth;
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

function claimsOn(folder: string): (Owner & { file: string; isAlive: boolean })[] {
  const root = storeRoot(folder);
  return (fs.existsSync(root) ? fs.readdirSync(root) : []).flatMap((name) => {
    const [, pid, birth, where] = CLAIM.exec(name) ?? [];
    if (!pid) return [];
    const file = path.join(root, name);
    const isLocal = where === machine();
    const isAlive = isLocal
      ? isRunning(Number(pid), birth)
      : Date.now() - (fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0) < SILENCE_MS;
    return [{ pid: Number(pid), isLocal, file, isAlive }];
  });
}

/** The live process that is writing to the folder, if there is one. */
export function ownerOf(folder: string): Owner | undefined {
  return claimsOn(folder).find((claim) => claim.isAlive);
}

async function acquire(folder: string): Promise<string> {
  prepareFolder(folder);
  const name = ['lock', process.pid, birthOf(process.pid), machine(), randomBytes(4).toString('hex')].join('-');
  const mine = path.join(storeRoot(folder), name);
  for (let tries = 1; ; tries++) {
    fs.writeFileSync(mine, '');
    const others = claimsOn(folder).filter(({ file }) => file !== mine);
    const owner = others.find((claim) => claim.isAlive);
    if (!owner) {
      if (others.length > 0) clearUpAfter(folder, others);
      return mine;
    }
    fs.rmSync(mine);
    if (tries === TRIES) {
      const who = `process ${owner.pid}${owner.isLocal ? '' : ' on another machine'}`;
      throw new InputError(
        `${folder} is in use by another graphstep (${who}). Wait for it, choose another folder with --out, ` +
          `or stop it with: graphstep cancel ${folder}`,
      );
    }
    await sleep(Math.random() * 100);
  }
}

/** Removes dead owners' claims, and any tables that they had half copied. */
function clearUpAfter(folder: string, dead: readonly { file: string }[]): void {
  const staged = fs.readdirSync(folder).filter((name) => name.startsWith(STAGING_PREFIX));
  for (const file of [...staged.map((name) => path.join(folder, name)), ...dead.map(({ file }) => file)]) {
    fs.rmSync(file, { recursive: true, force: true });
  }
}

/** Runs `work` as the folder's only writer. Throws InputError if another has it. */
export async function withLock<T>(folder: string, work: () => Promise<T>): Promise<T> {
  const claim = await acquire(folder);
  const heartbeat = setInterval(() => fs.utimes(claim, new Date(), new Date(), () => undefined), HEARTBEAT_MS).unref();
  try {
    return await work();
  } finally {
    clearInterval(heartbeat);
    fs.rmSync(claim, { force: true });
  }
}
