/** Compiles each AssemblyScript file of functions/wasm/assembly/ to a module of bytes, if it has changed. */
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('../functions/wasm', import.meta.url));

/** No runtime and no data of its own: a kernel works on memory that its caller lays out. */
const FLAGS: readonly string[] = [
  ...['-O3', '--noAssert', '--runtime', 'stub', '--enable', 'simd,threads'],
  ...['--importMemory', '--noExportMemory', '--use', 'abort='],
];

/** For a file whose first line names `Team`, which is compiled both ways. */
const SHARED_FLAGS: readonly string[] = ['--sharedMemory', '--maximumMemory', '65536', '--initialMemory', '1'];

/** Not imported by its literal name, since its types would replace some of Node's globals. */
const COMPILER: string = 'assemblyscript/asc';

interface Compiler {
  main(args: string[], files: object): Promise<{ error: unknown; stderr: unknown }>;
}

const sourceOf = (name: string): string => fs.readFileSync(path.join(root, 'assembly', name), 'utf8');

/** A file's text, and that of all that it imports. */
function withImports(name: string): string {
  const source = sourceOf(name);
  return source + Array.from(source.matchAll(/from '\.\/(.+)'/g), ([, other]) => withImports(`${other}.ts`)).join('');
}

async function compile(name: string, flags: readonly string[]): Promise<Uint8Array> {
  const asc = (await import(COMPILER)) as Compiler;
  let binary: Uint8Array | undefined;
  const { error, stderr } = await asc.main([name, '--outFile', 'out.wasm', ...flags], {
    readFile: (file: string) => (fs.existsSync(path.join(root, 'assembly', file)) ? sourceOf(file) : null),
    writeFile: (_: string, contents: Uint8Array | string) => {
      binary = contents as Uint8Array;
    },
    listFiles: () => [],
  });
  if (error || !binary) throw new Error(`${name} does not compile:\n${stderr}`);
  return binary;
}

export async function buildWasm(): Promise<void> {
  fs.mkdirSync(path.join(root, 'generated'), { recursive: true });
  for (const name of fs.readdirSync(path.join(root, 'assembly'))) {
    const source = withImports(name);
    const target = path.join(root, 'generated', name);
    const stamp = `// Built from assembly/${name}, ${createHash('sha256').update(`${FLAGS}${source}`).digest('hex')}\n`;
    if (fs.existsSync(target) && fs.readFileSync(target, 'utf8').startsWith(stamp)) continue;
    const exported = async (as: string, flags: readonly string[]): Promise<string> =>
      `export const ${as}: string = '${Buffer.from(await compile(name, flags)).toString('base64')}';\n`;
    const shared = /^.*\bTeam\b/.test(source) ? await exported('sharedBinary', [...FLAGS, ...SHARED_FLAGS]) : '';
    fs.writeFileSync(target, stamp + (await exported('binary', FLAGS)) + shared);
  }
}

/** Vitest calls this before any test. */
export const setup: () => Promise<void> = buildWasm;
