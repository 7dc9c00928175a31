/**
 * Loads a bundle with the bytecode that the build saved for it, which spares each thread most of its start. V8 compiles
 * the text afresh if the bytecode is from another version of Node, or was made with other flags.
 */
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';
import type { Answer, Order } from './worker.ts';

export interface Bundled {
  /** Runs a command line, and leaves V8's flags as they are. */
  runCommand?(args: readonly string[]): Promise<void>;
  /** A worker's: runs one task on this thread. */
  serve?(order: Order): Promise<Answer>;
  start(): Promise<void>;
}

export const bytecodeOf = (bundle: URL): string => `${fileURLToPath(bundle)}.bytecode`;

export function loadBundle(bundle: URL): { bundled: Bundled; script: Script } {
  // It is one function, in ASCII. Read so, a long text lies outside V8's heap.
  const text = fs.readFileSync(bundle).toString('latin1');
  const cachedData = fs.existsSync(bytecodeOf(bundle)) ? fs.readFileSync(bytecodeOf(bundle)) : undefined;
  const script = new Script(text, { filename: fileURLToPath(bundle), cachedData });
  const module = { exports: {} as Bundled };
  script.runInThisContext()(module, createRequire(bundle), bundle.href);
  return { bundled: module.exports, script };
}
