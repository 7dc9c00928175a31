import { createHash, randomUUID } from 'node:crypto';

/** A run id names an execution and a prefix of the work bucket, so it must be safe as both. */
export const RUN_ID = /^[A-Za-z0-9][A-Za-z0-9._-]{0,79}$/;

/** The file's name in plain letters, so that a person can tell runs apart. */
function stem(path: string): string {
  const name = path.split(/[/\\]/).findLast(Boolean) ?? '';
  const plain = name.normalize('NFKD').replace(/\p{M}/gu, '').split('.').find(Boolean) ?? '';
  return (
    plain
      .match(/[A-Za-z0-9]+/g)
      ?.join('-')
      .slice(0, 48) ?? 'run'
  );
}

export const uploadToken = (key: string, version: string): string =>
  createHash('sha256').update(`${version}\n${key}`).digest('hex').slice(0, 16);

/**
 * An update's id has slashes, and may be too long for a name. Its token alone makes it unique. A name can be used only
 * once, so a resumed run's ends in a count.
 */
export function executionName(id: string, resumes = 0): string {
  const [run, ...rest] = id.split('/');
  const name = rest.length === 0 ? run : `${run.slice(0, 50)}-${rest.at(-1)}`;
  return resumes === 0 ? name : `${name.slice(-72)}_${resumes}`;
}

/** The one run of one version of an upload, however often its event arrives. */
export function uploadRunId(key: string, version: string): string {
  return `${stem(key)}-${uploadToken(key, version)}`;
}

export function newRunId(input: string): string {
  return uploadRunId(input, randomUUID());
}
