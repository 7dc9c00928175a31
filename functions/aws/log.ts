/** The functions' logs: one line of JSON an invocation, which can be filtered by run, superstep and shard. */
import { Logger } from '@aws-lambda-powertools/logger';

export const logger = new Logger({ serviceName: 'graphstep' });

export type LogFields = Record<string, unknown>;

/** Logs how `work` ended, with the fields that it has added by then. One with a `failure` is a warning. */
export async function logged<T>(message: string, fields: LogFields, work: (line: LogFields) => Promise<T>): Promise<T> {
  const startedAt = Date.now();
  const line = { ...fields };
  try {
    const result = await work(line);
    logger[line.failure ? 'warn' : 'info'](message, { ...line, ms: Date.now() - startedAt });
    return result;
  } catch (error) {
    logger.error(message, { ...line, ms: Date.now() - startedAt, error });
    throw error;
  }
}
