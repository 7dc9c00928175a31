/** Stops LocalStack. Its buckets and stacks go with it. */
import { runScript } from './command.ts';
import { configuredPort, DEFAULT_PORT, instanceAt } from './instance.ts';
import { stopServer } from './server.ts';

await runScript(async () => {
  const instance = instanceAt(configuredPort() ?? DEFAULT_PORT);
  const stopped = await stopServer(instance);
  console.log(stopped ? `Stopped LocalStack on port ${instance.port}.` : `No LocalStack on port ${instance.port}.`);
});
