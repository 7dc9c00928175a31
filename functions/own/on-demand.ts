/** Loading users' analyses brings every kind of step with it, which a worker that has none should not wait for. */
import fs from 'node:fs';

export async function loadAnyAnalysesIn(folder: string): Promise<void> {
  if (fs.existsSync(folder)) (await import('./index.ts')).loadAnalysesIn(folder);
}
