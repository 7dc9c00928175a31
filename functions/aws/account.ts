/** The account's Lambda concurrency, and the fan-out that fits it. */
import { GetAccountSettingsCommand, type LambdaClient } from '@aws-sdk/client-lambda';

/** Left free for the start function, so that a run at full width can still be cancelled, and for one reduce. */
const SPARE = 2;

export interface Concurrency {
  readonly total: number;
  /** What functions without reserved concurrency, such as ours, have between them. */
  readonly unreserved: number;
}

export async function readConcurrency(lambda: LambdaClient): Promise<Concurrency> {
  const { AccountLimit } = await lambda.send(new GetAccountSettingsCommand());
  const total = AccountLimit?.ConcurrentExecutions;
  if (total === undefined) throw new Error('Lambda did not give the concurrency of the account.');
  return { total, unreserved: AccountLimit?.UnreservedConcurrentExecutions ?? total };
}

export function fitFanOut(wanted: number, { unreserved }: Concurrency): number {
  return Math.max(1, Math.min(wanted, unreserved - SPARE));
}
