import './peers.ts';

export { Graphstep } from './graphstep.ts';
export type { GraphstepProps } from './props.ts';
