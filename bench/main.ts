/** `npm run bench`: runs graphstep and its rivals in turn on the same files, checks the answers, and prints a table. */
import path from 'node:path';
import { Command } from 'commander';
import { type Contest, contests, type Setup } from './contests.ts';
import { GRAPHSTEP, type Measurement, measure, median, tableHead, tableRow, workFolder } from './measure.ts';

const command = new Command('npm run bench --')
  .argument('[jobs...]', `default: all of ${Object.keys(contests({ smaller: 0 })).join(', ')}`)
  .option('--runs <N>', 'turns for each program', Number, 3)
  .option('--smaller <N>', 'take N off every R-MAT scale, for a quick try', Number, 0)
  .option('--without <NAME>', 'leave out the rivals whose names match this pattern')
  .option('--gap <DIR>', "the folder of GAP's tc, sssp, cc and pr")
  .option('--pkt <FILE>', "PKT's program")
  .option('--kclist <FILE>', "kClist's node-parallel program")
  .option('--hepph <FILE>', "SNAP's ca-HepPh edge list")
  .option('--hepth <FILE>', "SNAP's ca-HepTh edge list")
  .option('--dblp <FILE>', 'dblp-2010 as an edge list')
  .option('--cnr <FILE>', 'cnr-2000 as an edge list, named .el')
  .parse();
const setup = command.opts<Setup & { runs: number; without?: string }>();

const secondsAndPeak = (runs: readonly Measurement[]): string[] => [
  median(runs.map((run) => run.seconds)).toFixed(2),
  median(runs.map((run) => run.processorSeconds)).toFixed(2),
  `${Math.max(...runs.map((run) => run.peakMb))}`,
];

function hold({ title, args, rivals: all }: Contest): void {
  const rivals = all.filter(({ name }) => !setup.without || !new RegExp(setup.without, 'i').test(name));
  const folder = path.join(workFolder, 'ours');
  const ours: Measurement[] = [];
  const theirs = rivals.map((): Measurement[] => []);
  for (let turn = 0; turn < setup.runs; turn++) {
    ours.push(measure([...GRAPHSTEP, 'run', ...args, '--out', folder]));
    for (const [i, rival] of rivals.entries()) {
      theirs[i].push(measure(rival.command));
      rival.check(folder, theirs[i][turn].stdout);
    }
  }
  console.log(tableRow(title, 'graphstep', ...secondsAndPeak(ours), ''));
  for (const [i, { name }] of rivals.entries()) {
    const ratio = median(theirs[i].map((run, turn) => run.seconds / ours[turn].seconds));
    console.log(tableRow('', name, ...secondsAndPeak(theirs[i]), ratio.toFixed(2)));
  }
}

const known = contests(setup);
const unknown = command.args.find((name) => !Object.hasOwn(known, name));
if (unknown) command.error(`There is no job "${unknown}". Choose from: ${Object.keys(known).join(', ')}.`);
console.log(tableHead('Job', 'Program', 'Seconds', 'Processor seconds', 'Peak MB', 'Its time ÷ ours'));
for (const name of command.args.length > 0 ? command.args : Object.keys(known)) {
  const contest = known[name]();
  if (contest) hold(contest);
}
