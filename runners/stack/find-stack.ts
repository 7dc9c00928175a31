import { CloudFormationClient, DescribeStacksCommand } from '@aws-sdk/client-cloudformation';
import { OUTPUT_NAMES, type StackOutputs } from '../../functions/aws/outputs.ts';
import { clientOptions, explain, nameOf } from '../../functions/aws/sdk.ts';
import { InputError } from '../../functions/engine/errors.ts';

export class NoSuchStack extends InputError {}

/** Picks the construct's outputs from among those of its stack, whatever id it was given. */
export function pickOutputs(stack: string, outputs: ReadonlyMap<string, string>): StackOutputs {
  const [first] = OUTPUT_NAMES;
  const prefixes = [...outputs.keys()]
    .filter((key) => key.endsWith(first))
    .map((key) => key.slice(0, -first.length))
    .filter((prefix) => OUTPUT_NAMES.every((name) => outputs.has(prefix + name)));
  if (prefixes.length === 0) {
    throw new InputError(`The stack ${stack} holds no Graphstep construct, or has not finished deploying.`);
  }
  if (prefixes.length > 1) {
    throw new InputError(`The stack ${stack} holds several Graphstep constructs. Give each a stack of its own.`);
  }
  return Object.fromEntries(OUTPUT_NAMES.map((name) => [name, outputs.get(prefixes[0] + name)])) as StackOutputs;
}

export async function findStack(name: string): Promise<StackOutputs> {
  const client = new CloudFormationClient(clientOptions());
  const { Stacks } = await client.send(new DescribeStacksCommand({ StackName: name })).catch(async (error: unknown) => {
    if (nameOf(error) !== 'ValidationError') throw explain(error, `the stack ${name}`);
    throw new NoSuchStack(
      `There is no stack named ${name} in ${await client.config.region()}. Check the name, AWS_REGION and ` +
        'AWS_PROFILE, or deploy it with `npx cdk deploy`.',
    );
  });
  const outputs = Stacks?.[0]?.Outputs ?? [];
  return pickOutputs(name, new Map(outputs.map(({ OutputKey = '', OutputValue = '' }) => [OutputKey, OutputValue])));
}
