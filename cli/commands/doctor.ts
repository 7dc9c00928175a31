import type { Command } from 'commander';
import { localPlatform } from '../../runners/embedded/runner.ts';
import type { Finding } from '../../runners/stack/checks.ts';
import { EXIT_USAGE } from '../exit.ts';
import { DEFAULT_STACK } from '../flags.ts';

function thisMachine(): Finding {
  const { concurrency, workerMemoryMb } = localPlatform();
  const text = `Node ${process.versions.node}; embedded runs get ${concurrency} × ${workerMemoryMb} MB of workers`;
  return { check: 'machine', level: 'ok', text };
}

export function addDoctor(program: Command): void {
  program
    .command('doctor')
    .description("check the credentials, the stack, and the account's Lambda quotas")
    .option('--stack <NAME>', `the deployed stack (default: ${DEFAULT_STACK}, if there is one)`)
    .option('--json', 'print the findings as JSON')
    .action(async (flags: { stack?: string; json?: boolean }) => {
      const { checkAws } = await import('../../runners/stack/checks.ts');
      const findings = [thisMachine(), ...(await checkAws(flags.stack ?? DEFAULT_STACK, flags.stack !== undefined))];
      const lines = findings.map(({ check, level, text }) => `${level.padEnd(7)}  ${check.padEnd(11)}  ${text}`);
      process.stdout.write(`${flags.json ? JSON.stringify(findings, null, 2) : lines.join('\n')}\n`);
      if (findings.some(({ level }) => level === 'problem')) process.exitCode = EXIT_USAGE;
    });
}
