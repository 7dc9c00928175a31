/** The jobs of the benchmark. */
import os from 'node:os';
import path from 'node:path';
import { hubOf, hundredEdges, renumbered, rewritten, rmat, simplified } from './graphs.ts';
import { type Answer, gapRanks, libraries, program, type Rival, variant } from './rivals.ts';

export interface Setup {
  /** Takes this much off every R-MAT scale. */
  readonly smaller: number;
  /** The folder of GAP's programs. */
  readonly gap?: string;
  readonly pkt?: string;
  readonly kclist?: string;
  /** SNAP's ca-HepPh edge list. */
  readonly hepph?: string;
  /** The Laboratory for Web Algorithmics' dblp-2010 and cnr-2000, as edge lists. GAP needs the ending `.el`. */
  readonly dblp?: string;
  readonly cnr?: string;
  /** SNAP's ca-HepTh edge list. */
  readonly hepth?: string;
}

export interface Contest {
  readonly title: string;
  /** Ours, after `run`. */
  readonly args: readonly string[];
  readonly rivals: readonly Rival[];
}

type Counts = Record<string, unknown>;

function against(title: string, answer: Answer, args: string[], more: Rival[]): Contest {
  const rivals = [
    ...libraries(answer, args[0], ...args.slice(1)),
    ...more,
    variant('`--shards 8`', answer, [...args, '--shards', '8']),
  ];
  return { title, args: [answer[0], ...args], rivals };
}

function fiveCliques(title: string, file: string, kclist?: string): Contest {
  const command = [kclist, `${os.availableParallelism()}`, '5', simplified(file)] as const;
  const rivals = program('kClist', command, /5-cliques: (\d+)/, (found) => [(found.counts as Counts)[5]]);
  return { title: `5-cliques, ${title}`, args: ['cliques', file, '--k', '5'], rivals };
}

const exactBetweenness = (file: string): Contest => ({
  title: 'exact betweenness, ca-HepTh',
  args: ['betweenness', file, '--samples', 'all'],
  rivals: libraries(['betweenness', 'betweenness'], file),
});

function trusses(title: string, file: string, pkt?: string): Contest {
  const rivals = program(
    'PKT',
    [pkt, simplified(file, true)],
    /Max-truss: (\d+)\s+#Edges in Max-truss: (\d+)/,
    (found) => [found.maxTruss, (found.histogram as Counts)[`${found.maxTruss}`]],
  );
  return { title: `ktruss, ${title}`, args: ['ktruss', file], rivals };
}

function fromParquet(title: string, parquet: string, text: string): Contest {
  const rivals = [variant('the same rows as text', ['kcore', 'core'], [text])];
  return { title: `kcore, ${title}`, args: ['kcore', parquet], rivals };
}

/** By name. Each makes its graphs only when it is asked for. */
export function contests({
  smaller,
  gap,
  pkt,
  kclist,
  hepph,
  dblp,
  cnr,
  hepth,
}: Setup): Record<string, () => Contest | undefined> {
  const [large, medium, small] = [20, 18, 16].map((scale) => scale - smaller);
  const gapProgram = (name: string, file: string, ...flags: string[]): [string | undefined, ...string[]] => [
    gap && path.join(gap, name),
    ...['-f', file, '-n1', '-a', ...flags],
  ];
  const gapPageRank = (file: string, ...flags: string[]): Rival[] =>
    gapRanks(gapProgram('pr', file, '-t', '1e-6', '-i', '100', ...flags));
  const plain = (answer: Answer, more: Rival[]): Contest => ({
    title: `${answer[0]}, R-MAT ${large}`,
    args: [answer[0], rmat(large)],
    rivals: [...libraries(answer, rmat(large)), ...more],
  });
  return {
    kcore: () => {
      const strings = variant('string ids', ['kcore', 'core'], [rmat(large, { idPrefix: 'user_' })], 'user_');
      return against(`kcore, R-MAT ${large}`, ['kcore', 'core'], [rmat(large)], [strings]);
    },
    triangles: () => {
      const tc = program('GAP `tc`', gapProgram('tc', rmat(large), '-s'), /(\d+) triangles/, (found) => [found.count]);
      return against(`triangles, R-MAT ${large}`, ['triangles', 'clustering'], [rmat(large)], tc);
    },
    sssp: () => {
      const file = rmat(large, { weighted: true });
      const command = gapProgram('sssp', file, '-s', '-r', hubOf(file), '-d', '2');
      const sssp = program('GAP `sssp`', command, /reaches (\d+) nodes/, (found) => [found.reached]);
      return against(`weighted sssp, R-MAT ${large}`, ['sssp', 'distance'], [file, '--source', hubOf(file)], sssp);
    },
    pagerank: () => plain(['pagerank', 'rank'], gapPageRank(rmat(large), '-s')),
    components: () => {
      // It counts every unused number as a component, so only the largest is compared.
      const command = gapProgram('cc', rmat(large), '-s');
      const cc = program('GAP `cc`', command, /biggest clusters\s+\d+:(\d+)/, (found) => [found.largest]);
      return plain(['components', 'component'], cc);
    },
    strong: () => ({
      title: `strong components, R-MAT ${large}`,
      args: ['components', rmat(large), '--directed', '--strong'],
      rivals: libraries(['components', 'component'], rmat(large), '--strong'),
    }),
    betweenness: () => (hepth ? exactBetweenness(renumbered(hepth)) : undefined),
    ktruss: () => trusses(`R-MAT ${medium}`, rmat(medium), pkt),
    cliques: () => fiveCliques(`R-MAT ${small}`, rmat(small), kclist),
    hepph: () => (hepph ? fiveCliques('ca-HepPh', hepph, kclist) : undefined),
    'dblp-ktruss': () => (dblp ? trusses('dblp-2010', dblp, pkt) : undefined),
    'dblp-cliques': () => (dblp ? fiveCliques('dblp-2010', dblp, kclist) : undefined),
    cnr: () =>
      cnr
        ? { title: 'directed pagerank, cnr-2000', args: ['pagerank', cnr, '--directed'], rivals: gapPageRank(cnr) }
        : undefined,
    parquet: () => fromParquet(`R-MAT ${large} as Parquet`, rewritten(rmat(large), 'parquet'), rmat(large)),
    'parquet-hex': () =>
      fromParquet(
        `R-MAT ${large} as Parquet, hex ids, Zstandard`,
        rewritten(rmat(large), 'hex.parquet'),
        rewritten(rmat(large), 'hex.txt'),
      ),
    start: () => ({
      title: 'kcore, 100 edges',
      args: ['kcore', hundredEdges()],
      rivals: [{ name: "Node's own start", command: [process.execPath, '-e', ''], check: () => undefined }],
    }),
  };
}
