import { cpSync, existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { DockerImage } from 'aws-cdk-lib';
import { Code } from 'aws-cdk-lib/aws-lambda';

// By the package's own name, since this module runs both from infra/ and bundled into dist/infra/.
const root = dirname(createRequire(import.meta.url).resolve('graphstep/package.json'));

/** The absolute path of a file or folder that the package ships. */
export function packageFile(...parts: string[]): string {
  const path = join(root, ...parts);
  if (!existsSync(path)) throw new Error(`Graphstep: ${path} is missing. Run \`npm run build\` in ${root}.`);
  return path;
}

/** A function's bundle, and what `add` puts beside it. The asset's hash covers `identity`, which must say what that is. */
export function bundleWith(bundle: string, identity: Record<string, string>, add: (folder: string) => void): Code {
  return Code.fromAsset(bundle, {
    bundling: {
      // Never used: local bundling either succeeds or throws.
      image: DockerImage.fromRegistry('none'),
      environment: identity,
      local: {
        tryBundle(folder: string): boolean {
          cpSync(bundle, folder, { recursive: true });
          add(folder);
          return true;
        },
      },
    },
  });
}
