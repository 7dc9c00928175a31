/** The command's entry, which the build puts beside the bundle of `start.ts`. */
import { loadBundle } from '../runners/embedded/precompiled.ts';

await loadBundle(new URL('./command.cjs', import.meta.url)).bundled.start();
