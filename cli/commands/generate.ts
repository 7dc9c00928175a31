import fs from 'node:fs';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import type { Command } from 'commander';
import { InputError } from '../../functions/engine/errors.ts';
import { generateOptions, generators } from '../../functions/generate/generators.ts';
import { type Model, weightsFor } from '../../functions/generate/models.ts';
import { parseOptions } from '../../functions/job/job.ts';
import { countOf } from '../../functions/program/numbers.ts';
import { writeDigits } from '../../functions/results/table-writer.ts';
import { isAddress } from '../../runners/destination.ts';
import { addFlags, givenFlags } from '../flags.ts';

const SPACE = 32;
const LINE_FEED = 10;

interface Spelling {
  readonly seed: number;
  readonly weighted: boolean;
  readonly prefix: Uint8Array;
}

function spellChunk(ends: Int32Array, weights: Uint8Array | undefined, prefix: Uint8Array): Uint8Array {
  const text = Buffer.allocUnsafe(ends.length * (13 + prefix.length));
  let at = 0;
  for (let i = 0; i < ends.length; i++) {
    for (let j = 0; j < prefix.length; j++) text[at++] = prefix[j];
    at = writeDigits(text, at, ends[i]);
    if (i & 1 && weights) {
      text[at++] = SPACE;
      at = writeDigits(text, at, weights[i >> 1]);
    }
    text[at++] = i & 1 ? LINE_FEED : SPACE;
  }
  return text.subarray(0, at);
}

/** Writes to the file, gzipped if it is named so, or else to standard output. Returns the number of rows. */
async function writeEdgeList(model: Model, { seed, weighted, prefix }: Spelling, file?: string): Promise<number> {
  let rows = 0;
  function* chunks(): Generator<Uint8Array> {
    for (let index = 0; index < model.chunks; index++) {
      const ends = model.chunk(index);
      rows += ends.length / 2;
      yield spellChunk(ends, weighted ? weightsFor(seed, ends) : undefined, prefix);
    }
  }
  const target = file ? fs.createWriteStream(file) : process.stdout;
  try {
    await pipeline([Readable.from(chunks()), ...(file?.endsWith('.gz') ? [createGzip()] : []), target]);
  } catch (error) {
    const { code, syscall, message } = error as NodeJS.ErrnoException;
    if (syscall === 'open') throw new InputError(`Cannot write ${file} (${message}). Choose another with --out.`);
    // A reader such as `head` has seen enough.
    if (code !== 'EPIPE') throw error;
  }
  return rows;
}

export function addGenerate(program: Command): void {
  const generate = program.command('generate').description('write a seeded random edge list');
  for (const generator of generators) {
    const command = generate.command(generator.name).description(generator.description);
    const schemas = [generator.options, generateOptions];
    for (const schema of schemas) addFlags(command, schema, 'Options:');
    command
      .option('--id-prefix <TEXT>', 'put this before each id, which makes the ids strings')
      .option('--out <FILE>', `gzipped if named .gz (default: standard output, or ${generator.name}.txt at a terminal)`)
      .action(async (flags: { out?: string; idPrefix?: string }) => {
        const given = givenFlags(command, schemas);
        const { seed = 1, weighted = false } = parseOptions(generateOptions, given);
        const model = generator.model(parseOptions(generator.options, given), seed);
        const file = flags.out ?? (process.stdout.isTTY ? `${generator.name}.txt` : undefined);
        if (file && isAddress(file)) {
          throw new InputError(
            `generate writes to this machine, not to ${file}. Name a file with --out, then upload it.`,
          );
        }
        if (!flags.out && file && fs.lstatSync(file, { throwIfNoEntry: false })) {
          throw new InputError(`${file} exists. Name a file with --out.`);
        }
        const rows = await writeEdgeList(model, { seed, weighted, prefix: Buffer.from(flags.idPrefix ?? '') }, file);
        if (file) process.stderr.write(`Wrote ${countOf(rows, 'row')} to ${file}\n`);
      });
  }
}
