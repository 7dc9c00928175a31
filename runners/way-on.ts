/** What a user is told when a run stops. */
import { fromFailure, InputError, toFailure } from '../functions/engine/errors.ts';

/** Words an error of the system for the user. It goes by the message, which is all that survives a worker's answer. */
export function inPlainWords(error: unknown): unknown {
  if (!/^(ENOSPC|EDQUOT)\b/.test(toFailure(error).message)) return error;
  return Object.assign(new Error('The disk is full. Free some space.', { cause: error }), { name: 'DiskFull' });
}

/** Adds the command that continues the run, unless its input is at fault. `run` is that command's argument. */
export function withWayOn(error: unknown, run: string): unknown {
  const plain = inPlainWords(error);
  if (!(plain instanceof Error) || fromFailure(toFailure(plain)) instanceof InputError) return plain;
  const limit = plain.name === 'LimitReached' ? /--max-\w+/.exec(plain.message)?.[0] : undefined;
  const flag = limit ? ` ${limit} <${limit === '--max-cost' ? 'USD' : 'N'}>` : '';
  return Object.assign(plain, { message: `${plain.message}\nTo go on: graphstep resume ${run}${flag}` });
}
