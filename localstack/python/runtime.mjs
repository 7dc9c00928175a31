// The Node side of node_executor.py: one invocation a line on standard input, one reply a line on standard output.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';

const { env } = process;

// Standard output carries replies only. What the function prints goes to LocalStack's log.
const reply = process.stdout.write.bind(process.stdout);
process.stdout.write = process.stderr.write.bind(process.stderr);

async function loadHandler() {
  const dot = env._HANDLER.lastIndexOf('.');
  const stem = join(env.LAMBDA_TASK_ROOT, env._HANDLER.slice(0, dot));
  const file = ['.mjs', '.js', '.cjs'].map((extension) => stem + extension).find(existsSync);
  if (!file) throw Object.assign(new Error(`Cannot find module ${stem}`), { name: 'Runtime.ImportModuleError' });
  return (await import(pathToFileURL(file).href))[env._HANDLER.slice(dot + 1)];
}

let handler;

async function invoke(request) {
  try {
    handler ??= await loadHandler();
    const result = await handler(JSON.parse(request.payload || '{}'), {
      awsRequestId: request['invoke-id'],
      invokedFunctionArn: request['invoked-function-arn'],
      functionName: env.AWS_LAMBDA_FUNCTION_NAME,
      functionVersion: env.AWS_LAMBDA_FUNCTION_VERSION,
      memoryLimitInMB: env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE,
      logGroupName: env.AWS_LAMBDA_LOG_GROUP_NAME,
      logStreamName: env.AWS_LAMBDA_LOG_STREAM_NAME,
      getRemainingTimeInMillis: () => Math.max(0, Math.floor(request.deadline - Date.now())),
    });
    return { failed: false, body: JSON.stringify(result ?? null) };
  } catch (error) {
    console.error(error);
    const body = {
      errorType: error?.name ?? typeof error,
      errorMessage: error?.message ?? String(error),
      trace: error?.stack?.split('\n') ?? [],
    };
    return { failed: true, body: JSON.stringify(body) };
  }
}

const requests = createInterface({ input: process.stdin });
requests.on('line', async (line) => reply(`${JSON.stringify(await invoke(JSON.parse(line)))}\n`));
requests.on('close', () => process.exit());
