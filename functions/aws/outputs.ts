/** The stack outputs through which the command finds a deployment. Each key is the construct's id, then one of these. */
export const OUTPUT_NAMES = ['InboxBucket', 'WorkBucket', 'StartFunction', 'RunMachine'] as const;

export type StackOutputs = Record<(typeof OUTPUT_NAMES)[number], string>;
