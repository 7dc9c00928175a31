/** `query --out`. The file appears whole or not at all, and never in place of one that the results or the query need. */
import fs from 'node:fs';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import { withStaging } from '../../functions/delivery/place.ts';
import { InputError } from '../../functions/engine/errors.ts';
import { formatOfFile } from '../../functions/results/format.ts';
import type { Answer } from '../../functions/sql/answer.ts';
import { isAddress } from '../../runners/destination.ts';
import { firstRead } from '../../runners/folder/footprint.ts';
import { asCsv } from './print.ts';

/** `needed` are files, or folders of parts. */
export async function checkOut(out: string, needed: readonly string[]): Promise<void> {
  if (isAddress(out)) throw new InputError(`Cannot write the rows to ${out}. Give --out a file on this machine.`);
  if (!formatOfFile(out)) throw new InputError(`--out must end in .csv or .parquet, which "${out}" does not.`);
  if (!fs.existsSync(out)) return;
  if (!fs.statSync(out).isFile()) throw new InputError(`${out} is not a file. Give --out another name.`);
  for (const input of needed) {
    if (await firstRead(input, [fs.realpathSync.native(out)])) {
      throw new InputError(`${out} is one of the tables that can be queried here. Give --out another name.`);
    }
  }
}

export async function writeOut(out: string, answer: Answer): Promise<void> {
  const parquet = formatOfFile(out) === 'parquet' && (await answer.toParquet());
  try {
    await withStaging(path.dirname(out), async (staging) => {
      const file = path.join(staging, 'rows');
      if (parquet) fs.copyFileSync(parquet, file, fs.constants.COPYFILE_FICLONE);
      else await pipeline(asCsv(answer), fs.createWriteStream(file));
      fs.renameSync(file, out);
    });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!code || code === 'ENOSPC') throw error;
    throw new InputError(`Cannot write ${out} (${message}). Give --out another place.`);
  }
}
