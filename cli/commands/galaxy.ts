import path from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Command } from 'commander';
import type { JobPlaces } from '../../galaxy/job.ts';
import { showWarnings } from '../../runners/warnings.ts';

export function addGalaxy(program: Command): void {
  program
    .command('galaxy')
    .description('write tools and example workflows for a Galaxy server')
    .argument('<DIR>', 'a new or empty folder, or one that this command wrote')
    .option('--stack <NAME>', 'let the tools run on this deployed stack, and read from S3')
    .action(async (folder: string, { stack }: { stack?: string }) => {
      const { ALLOWLIST_FILE, TOOLBOX_FILE, writeTools } = await import('../../galaxy/write.ts');
      // This file and its bundle are both two folders deep in the package.
      const count = await writeTools(folder, fileURLToPath(new URL('../..', import.meta.url)), stack);
      const lines = [
        `Wrote ${count} tools to ${folder}, and examples to ${path.join(folder, 'workflows')}. In galaxy.yml:`,
        `  add ${path.resolve(folder, TOOLBOX_FILE)} to tool_config_file`,
        `  add the lines of ${path.resolve(folder, ALLOWLIST_FILE)} to the sanitize_allowlist_file`,
      ];
      process.stdout.write(`${lines.join('\n')}\n`);
    });

  program
    .command('galaxy-job', { hidden: true })
    .description("run a Galaxy tool's form, in the job's folder")
    .argument('<tool>')
    .argument('<form.json>')
    .option('--stack <NAME>')
    .option('--graph <DIR>')
    .option('--kept <DIR>')
    .option('--note <FILE>')
    .action(async (tool: string, form: string, places: JobPlaces) => {
      const summary = await (await import('../../galaxy/job.ts')).runForm(tool, form, places);
      showWarnings(summary.warnings);
      // Galaxy shows it under each output.
      for (const { headline } of Object.values(summary.analyses)) process.stdout.write(`${headline}\n`);
    });
}
