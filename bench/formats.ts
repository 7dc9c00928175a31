/** `npm run bench:formats`: processor time and memory of each input format, at two sizes. It needs `zstd` and `bzip2`. */
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { Command } from 'commander';
import { zipSync } from 'fflate';
import { summaryIn } from '../functions/delivery/download.ts';
import { GRAPHSTEP, measure, tableHead, tableRow, workFolder } from './measure.ts';

const command = new Command('npm run bench:formats --')
  .argument('[formats...]', 'default: all')
  .option('--edges <N>', 'the smaller size; the larger is ten times that', Number, 1e6)
  .parse();

interface Syntax {
  readonly ending: string;
  readonly head?: string;
  readonly vertex?: (id: number) => string;
  readonly middle?: string;
  readonly edge: (source: number, target: number, weight: number, at: number) => string;
  readonly tail?: string;
  /** Turns the text into the file to read. */
  readonly pack?: (file: string) => string;
  readonly share?: number;
}

const packWith =
  (program: string, ending: string) =>
  (file: string): string => {
    execFileSync(program, ['-qf', file]);
    return `${file}.${ending}`;
  };

function packWorkbook(sheet: string): string {
  const parts = {
    'xl/workbook.xml': Buffer.from('<workbook><sheets><sheet name="Edges" r:id="a"/></sheets></workbook>'),
    'xl/_rels/workbook.xml.rels': Buffer.from('<Relationships><Relationship Id="a" Target="1.xml"/></Relationships>'),
    'xl/1.xml': fs.readFileSync(sheet),
  };
  fs.writeFileSync(`${sheet}.xlsx`, zipSync(parts, { level: 1 }));
  return `${sheet}.xlsx`;
}

const csv: Syntax = { ending: 'csv', head: 'source,target,weight\n', edge: (s, t, w) => `${s},${t},${w}\n` };
const record = (s: number, t: number, w: number): string => `{"source": ${s}, "target": ${t}, "weight": ${w}}`;
const SYNTAXES: Readonly<Record<string, Syntax & { readonly flags?: readonly string[] }>> = {
  CSV: csv,
  'CSV with --where': { ...csv, flags: ['--where', 'weight > 0'] },
  Zstandard: { ...csv, pack: packWith('zstd', 'zst') },
  bzip2: { ...csv, pack: packWith('bzip2', 'bz2') },
  SIF: { ending: 'sif', edge: (s, t) => `${s}\tpp\t${t}\n` },
  'N-Triples': { ending: 'nt', edge: (s, t) => `<urn:v${s}> <urn:p> <urn:v${t}> .\n` },
  'JSON Lines': { ending: 'jsonl', edge: (s, t, w) => `${record(s, t, w)}\n` },
  'Node-link JSON': {
    ending: 'json',
    head: '{"nodes": [',
    vertex: (id) => `${id > 0 ? ', ' : ''}{"id": ${id}}`,
    middle: '], "edges": [',
    edge: (s, t, w, at) => `${at > 0 ? ', ' : ''}${record(s, t, w)}`,
    tail: ']}',
  },
  GML: {
    ending: 'gml',
    head: 'graph [\n',
    vertex: (id) => `node [ id ${id} label "v${id}" ]\n`,
    edge: (s, t, w) => `edge [ source ${s} target ${t} weight ${w} ]\n`,
    tail: ']\n',
  },
  GraphML: {
    ending: 'graphml',
    head: '<graphml><key id="w" for="edge" attr.name="weight"/><graph edgedefault="undirected">\n',
    vertex: (id) => `<node id="${id}"/>\n`,
    edge: (s, t, w) => `<edge source="${s}" target="${t}"><data key="w">${w}</data></edge>\n`,
    tail: '</graph></graphml>\n',
  },
  GEXF: {
    ending: 'gexf',
    head: '<gexf><graph><nodes>\n',
    vertex: (id) => `<node id="${id}"/>\n`,
    middle: '</nodes><edges>\n',
    edge: (s, t, w) => `<edge source="${s}" target="${t}" weight="${w}"/>\n`,
    tail: '</edges></graph></gexf>\n',
  },
  Workbook: {
    ending: 'xml',
    head: '<worksheet><sheetData>',
    edge: (s, t, w, at) =>
      `<row r="${at + 1}">${[s, t, w].map((v, i) => `<c r="${'ABC'[i]}${at + 1}"><v>${v}</v></c>`).join('')}</row>`,
    tail: '</sheetData></worksheet>',
    pack: packWorkbook,
    share: 0.1,
  },
};

/** Ten edges a vertex, to scattered targets. */
function write(file: string, { head = '', vertex, middle = '', edge, tail = '' }: Syntax, edges: number): void {
  const vertices = edges / 10;
  const out = fs.openSync(file, 'w');
  const writeAll = (count: number, line: (at: number) => string): void => {
    for (let from = 0; from < count; from += 10_000) {
      fs.writeSync(out, Array.from({ length: Math.min(10_000, count - from) }, (_, i) => line(from + i)).join(''));
    }
  };
  fs.writeSync(out, head);
  if (vertex) writeAll(vertices, vertex);
  fs.writeSync(out, middle);
  writeAll(edges, (at) => edge(Math.floor(at / 10), (Math.imul(at, 0x9e3779b1) >>> 4) % vertices, 1 + (at % 99), at));
  fs.writeSync(out, tail);
  fs.closeSync(out);
}

function run(syntax: (typeof SYNTAXES)[string], edges: number): (string | number)[] {
  const folder = path.join(workFolder, 'formats');
  fs.mkdirSync(folder, { recursive: true });
  const text = path.join(folder, `graph.${syntax.ending}`);
  write(text, syntax, edges);
  const file = syntax.pack?.(text) ?? text;
  const out = path.join(folder, 'results');
  const graphstep = [
    ...GRAPHSTEP,
    'run',
    'degrees',
    file,
    ...(syntax.flags ?? []),
    '--worker-memory',
    '1024',
    '--out',
    out,
  ];
  // The last line of `times` has the user and system time of the shell's children.
  const { stdout } = measure(['sh', '-c', '"$@" && times', 'sh', ...graphstep]);
  const times = [...stdout.matchAll(/(\d+)m([\d.]+)s/g)].slice(-2);
  const seconds = times.reduce((total, [, minutes, rest]) => total + 60 * Number(minutes) + Number(rest), 0);
  const summary = summaryIn(out);
  assert.equal(summary?.graph.rows, edges);
  const megabytes = Math.round(fs.statSync(file).size / 2 ** 20);
  fs.rmSync(folder, { recursive: true });
  return [megabytes, seconds.toFixed(1), summary.usage.peakWorkerMemoryMb];
}

console.log(tableHead('Format', 'File, MB', 'Processor, s', 'Peak, MB', '10×: file', '10×: processor', '10×: peak'));
for (const name of command.args.length > 0 ? command.args : Object.keys(SYNTAXES)) {
  const edges = command.opts<{ edges: number }>().edges * (SYNTAXES[name].share ?? 1);
  console.log(tableRow(name, ...run(SYNTAXES[name], edges), ...run(SYNTAXES[name], 10 * edges)));
}
