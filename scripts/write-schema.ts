/** Writes schema/workflow.schema.json. After a change to any option, run `npm run schema`. */
import { execSync } from 'node:child_process';
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { workflowSchema } from '../functions/job/workflow-schema.ts';

const FILE = 'schema/workflow.schema.json';
const root = new URL('..', import.meta.url);

fs.writeFileSync(new URL(FILE, root), JSON.stringify(workflowSchema()));
execSync(`npx biome format --write ${FILE}`, { cwd: fileURLToPath(root), stdio: 'inherit' });
