/** Where one LocalStack instance listens and keeps its state, and how clients reach it. */
import { devNull, homedir } from 'node:os';
import { join } from 'node:path';

export const VERSION = '4.14.0';
export const DEFAULT_PORT = 4566;
export const REGION = 'us-east-1';

/** Shared by every checkout, since a port and an installation belong to the machine. */
export const cacheFolder = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'graphstep', 'localstack');

/** A problem that its message explains in full. */
export class SetupError extends Error {}

export interface Instance {
  readonly port: number;
  readonly endpoint: string;
  readonly folder: string;
  readonly log: string;
}

/** One way to run LocalStack. */
export interface Backend {
  readonly name: string;
  start(instance: Instance): Promise<void>;
  isRunning(instance: Instance): boolean;
  stop(instance: Instance): Promise<void>;
}

export function instanceAt(port: number): Instance {
  const folder = join(cacheFolder, `port-${port}`);
  return { port, endpoint: `http://127.0.0.1:${port}`, folder, log: join(folder, 'localstack.log') };
}

export function configuredPort(): number | undefined {
  const text = process.env.GRAPHSTEP_LOCALSTACK_PORT;
  if (!text) return undefined;
  if (!/^\d+$/.test(text) || Number(text) < 1 || Number(text) > 65535) {
    throw new SetupError(`GRAPHSTEP_LOCALSTACK_PORT is "${text}". Set it to a port from 1 to 65535.`);
  }
  return Number(text);
}

/** Settings of the server under either backend: only the services that we use, and no calls home. */
export function serverSettings({ port, endpoint }: Instance): Record<string, string> {
  return {
    SERVICES: 's3,stepfunctions,lambda,events,cloudformation,iam,sts,ssm,logs,sqs,sns,cloudwatch,kms',
    LOCALSTACK_HOST: `127.0.0.1:${port}`,
    SKIP_SSL_CERT_DOWNLOAD: '1',
    DISABLE_EVENTS: '1',
    API_ENDPOINT: `${endpoint}/no-api`,
    AWS_EC2_METADATA_DISABLED: 'true',
  };
}

/** What a shell needs for the AWS CLI and graphstep to use the instance. */
export function clientSettings({ endpoint }: Instance): Record<string, string> {
  return {
    AWS_ENDPOINT_URL: endpoint,
    AWS_REGION: REGION,
    AWS_DEFAULT_REGION: REGION,
    AWS_ACCESS_KEY_ID: 'test',
    AWS_SECRET_ACCESS_KEY: 'test',
    AWS_EC2_METADATA_DISABLED: 'true',
  };
}

/** This process's environment with every AWS setting replaced, so that nothing can reach a real account. */
export function isolatedEnvironment(instance: Instance): NodeJS.ProcessEnv {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(AWS_|(HTTPS?|ALL)_PROXY$)/i.test(name));
  return {
    ...Object.fromEntries(inherited),
    ...clientSettings(instance),
    AWS_ENDPOINT_URL_S3: instance.endpoint,
    AWS_ENDPOINT_URL_S3_FOR_CLOUDFORMATION: instance.endpoint,
    AWS_CONFIG_FILE: devNull,
    AWS_SHARED_CREDENTIALS_FILE: devNull,
    CDK_DISABLE_CLI_TELEMETRY: 'true',
    CDK_DISABLE_VERSION_CHECK: '1',
  };
}
