/** What the job layer loads, and only for a job that has a workflow. */
export { checkWorkflow } from './check.ts';
export { runSteps } from './program.ts';
