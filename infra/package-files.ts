import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

// By the package's own name, since this module runs both from infra/ and bundled into dist/infra/.
const root = dirname(createRequire(import.meta.url).resolve('graphstep/package.json'));

/** The absolute path of a file or folder that the package ships. */
export function packageFile(...parts: string[]): string {
  const path = join(root, ...parts);
  if (!existsSync(path)) throw new Error(`Graphstep: ${path} is missing. Run \`npm run build\` in ${root}.`);
  return path;
}
