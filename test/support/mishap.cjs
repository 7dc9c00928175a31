// Preloaded into the command and its workers. MISHAP is "<what> <file pattern>": what happens when such a file is
// about to be given its name, which is the moment that a write takes effect. "<what>-after" waits for that moment.
const fs = require('node:fs');

const [what, pattern] = process.env.MISHAP.split(' ');
const [action, when = 'before'] = what.split('-');
// Worker processes inherit this, so it is the command's id in all of them.
process.env.MISHAP_PID ??= String(process.pid);

function happen() {
  if (action === 'ENOSPC') throw Object.assign(new Error('ENOSPC: no space left on device, write'), { code: action });
  if (action === 'bloat') globalThis.ballast = Buffer.alloc(300 << 20, 1);
  if (action === 'hang') fs.writeFileSync('hanging', '');
  if (action.startsWith('SIG')) process.kill(Number(process.env.MISHAP_PID), action);
  // Only being ended gets a worker past this, so no test depends on how quickly that happens.
  for (const until = Date.now() + 60_000; Date.now() < until; ) {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1000);
    if (action === 'SIGKILL') process.exit(1);
  }
}

for (const name of ['linkSync', 'renameSync']) {
  const original = fs[name];
  fs[name] = (from, to) => {
    const matches = new RegExp(pattern).test(to.replaceAll('\\', '/'));
    if (matches && when === 'before') happen();
    original(from, to);
    if (matches && when === 'after') happen();
  };
}
