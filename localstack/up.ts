/** Starts LocalStack and deploys the stack. Arguments go to the CDK, as in `-c workerMemoryMb=1024`. */
import { runScript } from './command.ts';
import { deploy } from './deploy.ts';
import { clientSettings, configuredPort, DEFAULT_PORT, instanceAt } from './instance.ts';
import { startServer } from './server.ts';

await runScript(async () => {
  const instance = instanceAt(configuredPort() ?? DEFAULT_PORT);
  const started = await startServer(instance);
  console.error(`LocalStack is ${started ? 'up' : 'already up'} at ${instance.endpoint}. Deploying the stack.`);
  const outputs = await deploy(instance, process.argv.slice(2));
  for (const [name, value] of Object.entries(outputs)) console.log(`${name}: ${value}`);
  console.log(`Log: ${instance.log}\n\nTo point graphstep and the AWS CLI at it:\n  unset AWS_PROFILE`);
  for (const [name, value] of Object.entries(clientSettings(instance))) console.log(`  export ${name}=${value}`);
});
