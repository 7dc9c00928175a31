/** A worker's entry, which the build puts beside the bundle of `worker.ts`. */
import { loadBundle } from './precompiled.ts';

await loadBundle(new URL('./worker.cjs', import.meta.url)).bundled.start();
