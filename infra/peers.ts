/** The CDK is most of an installation and only the construct needs it, so it is an optional peer. Import this first. */
import { createRequire } from 'node:module';

const PEERS: readonly string[] = ['aws-cdk-lib', 'constructs'];

function isMissing(name: string): boolean {
  try {
    createRequire(import.meta.url).resolve(name);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'MODULE_NOT_FOUND';
  }
}

const missing = PEERS.filter(isMissing);
if (missing.length > 0) {
  throw new Error(
    `graphstep/construct needs the AWS CDK, which is not installed with graphstep. Run: npm install ${missing.join(' ')}`,
  );
}
