import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

/** The check of permissions judges the calls that the other files have caused. */
class PermissionsLast extends BaseSequencer {
  async sort(files) {
    const isLast = ({ moduleId }) => Number(moduleId.endsWith('/permissions.test.ts'));
    return (await super.sort(files)).sort((a, b) => isLast(a) - isLast(b));
  }
}

export default defineConfig({
  test: {
    include: ['test/localstack/**/*.test.ts'],
    // The files share one stack, and some tests change it for a moment.
    fileParallelism: false,
    isolate: false,
    sequence: { sequencer: PermissionsLast },
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
