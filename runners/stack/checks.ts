/** What `graphstep doctor` finds out about AWS. It only reads. */
import { CloudFormationClient, DescribeStacksCommand } from '@aws-sdk/client-cloudformation';
import { GetFunctionConfigurationCommand, LambdaClient } from '@aws-sdk/client-lambda';
import { type Concurrency, fitFanOut, readConcurrency } from '../../functions/aws/account.ts';
import { NEW_INBOX_ADVICE, NEW_INBOX_MINUTES } from '../../functions/aws/new-inbox.ts';
import { S3Store } from '../../functions/aws/s3-store.ts';
import { clientOptions, explain } from '../../functions/aws/sdk.ts';
import { SETTINGS_VARIABLE, type StackSettings } from '../../functions/aws/settings.ts';
import { toFailure } from '../../functions/engine/errors.ts';
import { findStack, NoSuchStack } from './find-stack.ts';

export interface Finding {
  readonly check: string;
  /** Only a problem stops runs from working. */
  readonly level: 'ok' | 'note' | 'problem';
  readonly text: string;
}

const USUAL_CONCURRENCY = 1000;

export function judgeQuota({ total, unreserved }: Concurrency): Finding {
  const check = 'quota';
  const text = `${total} Lambda functions at once, of which ${unreserved} are unreserved`;
  if (unreserved < 1) return { check, level: 'problem', text: `${text}. Ask for more in Service Quotas.` };
  if (total >= USUAL_CONCURRENCY) return { check, level: 'ok', text };
  const advice =
    'Such an account may also allow only 3,008 MB a function, or 512: then deploy with -c workerMemoryMb=512. ' +
    'Ask for more in Service Quotas.';
  return { check, level: 'note', text: `${text}; ${USUAL_CONCURRENCY} is usual. ${advice}` };
}

export function judgeFanOut({ concurrency, workerMemoryMb }: StackSettings, quota: Concurrency): Finding {
  const check = 'fan-out';
  const room = fitFanOut(Infinity, quota);
  const text = `${Math.min(room, concurrency)} × ${workerMemoryMb} MB of workers a run`;
  if (room < concurrency) return { check, level: 'note', text: `${text}: the quota has no room for ${concurrency}` };
  const more = room > concurrency ? `. The quota has room for ${room}: to use more, deploy with -c concurrency=N` : '';
  return { check, level: 'ok', text: text + more };
}

function judgeLimits({ maxCost, maxSupersteps, costCeiling, superstepCeiling }: StackSettings): Finding {
  const text = `$${maxCost} and ${maxSupersteps} supersteps a run, or on request $${costCeiling} and ${superstepCeiling}`;
  return { check: 'limits', level: 'ok', text };
}

export function judgeAge(createdAt: Date | undefined, now = Date.now()): Finding[] {
  if (!createdAt || now - createdAt.getTime() >= NEW_INBOX_MINUTES * 60_000) return [];
  return [
    { check: 'uploads', level: 'note', text: `The stack was made at ${createdAt.toISOString()}. ${NEW_INBOX_ADVICE}` },
  ];
}

async function creationTime(StackName: string): Promise<Date | undefined> {
  const { Stacks } = await new CloudFormationClient(clientOptions()).send(new DescribeStacksCommand({ StackName }));
  return Stacks?.[0]?.CreationTime;
}

/** A stack that was not asked for by name may be yet to be deployed. */
export async function checkAws(stack: string, mustExist: boolean): Promise<Finding[]> {
  const lambda = new LambdaClient(clientOptions());
  const findings: Finding[] = [];
  const attempt = <T>(
    check: string,
    level: Finding['level'],
    target: string,
    read: Promise<T>,
  ): Promise<T | undefined> =>
    read.catch((error: unknown) => {
      const isOptional = error instanceof NoSuchStack && !mustExist;
      findings.push({ check, level: isOptional ? 'note' : level, text: toFailure(explain(error, target)).message });
      return undefined;
    });

  const region = await attempt('region', 'problem', 'AWS', lambda.config.region());
  if (!region || !(await attempt('credentials', 'problem', 'AWS', lambda.config.credentials()))) return findings;
  const endpoint = process.env.AWS_ENDPOINT_URL ? ` at ${process.env.AWS_ENDPOINT_URL}` : '';
  findings.push({ check: 'credentials', level: 'ok', text: `found, for ${region}${endpoint}` });

  const quota = await attempt('quota', 'problem', "the account's Lambda quotas", readConcurrency(lambda));
  if (quota) findings.push(judgeQuota(quota));

  const outputs = await attempt('stack', 'problem', `the stack ${stack}`, findStack(stack));
  if (!outputs) return findings;
  findings.push({ check: 'stack', level: 'ok', text: `${stack}, whose inbox is s3://${outputs.InboxBucket}/` });
  findings.push(...judgeAge(await attempt('uploads', 'note', `the stack ${stack}`, creationTime(stack))));
  const work = new S3Store(outputs.WorkBucket);
  // No run has this name, and S3 admits that only to a caller who may list the bucket and read results.
  const isReadable = work.stat('runs/.doctor').then(() => true);
  if (await attempt('results', 'problem', work.url('runs/'), isReadable)) {
    findings.push({ check: 'results', level: 'ok', text: `${work.url('runs/')} can be read` });
  }

  const request = new GetFunctionConfigurationCommand({ FunctionName: outputs.StartFunction });
  const start = await attempt('limits', 'note', `the function ${outputs.StartFunction}`, lambda.send(request));
  const variable = start?.Environment?.Variables?.[SETTINGS_VARIABLE];
  if (!variable) return findings;
  const settings: StackSettings = JSON.parse(variable);
  return [...findings, ...(quota ? [judgeFanOut(settings, quota)] : []), judgeLimits(settings)];
}
