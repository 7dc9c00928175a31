/** Knows the formats that graphstep does not read, so that it can say how to convert them. */
import { InputError } from '../../../engine/errors.ts';

type Known = readonly [pattern: RegExp, what: string, remedy: string];

/** An edge list would lose direction, weights and vertices without edges. */
const viaNetworkx = (read: string): string => `Convert it with NetworkX: nx.write_graphml(${read}, "graph.graphml")`;
const EXPORT = 'Export the edges as CSV or Parquet';

/** Matched against the first bytes in hexadecimal. */
const BINARY: readonly Known[] = [
  [/^fd377a585a00/, 'compressed with xz', 'Unpack it with unxz'],
  [/^04224d18/, 'compressed with LZ4', 'Unpack it with unlz4'],
  [/^(ff060000734e61507059|82534e41505059)/, 'compressed with Snappy', 'Write it again with gzip, or uncompressed'],
  [/^1f9d/, 'compressed with compress', 'Unpack it with gunzip'],
  [/^377abcaf271c/, 'a 7-Zip archive', 'Unpack it with 7z x'],
  [/^526172211a07/, 'a RAR archive', 'Unpack it with unrar x'],
  [/^.{514}7573746172(00|202000)/, 'a tar archive', 'Unpack it with tar -xf, and name the file or folder of edges'],
  [/^(1f8b|504b0304|28b52ffd|425a683[1-9]314159)/, 'an archive inside an archive', 'Unpack the outer one first'],
  [/^5041523115/, 'a Parquet file inside an archive', 'Unpack it first'],
  [
    /^d0cf11e0a1b11ae1/,
    'an old or encrypted Excel workbook, or another Office document',
    'Save the sheet of edges as .xlsx or CSV',
  ],
  [/^53514c69746520666f726d6174203300/, 'a SQLite database', 'Export the edges with sqlite3 -csv -header'],
  [/^(4152524f57310000|4645413100)/, 'an Arrow or Feather file', EXPORT],
  [/^4f626a01/, 'an Avro file', EXPORT],
  [/^4f5243(0a..0a|11|..0000)/, 'an ORC file', EXPORT],
  [/^(894844460d0a1a0a|4d41544c414220352e30)/, 'an HDF5 or MATLAB file', 'Save the matrix with scipy.io.mmwrite'],
  [/^934e554d5059/, 'a NumPy array', 'Save it with numpy.savetxt(..., fmt="%s"), with one edge a row'],
  [/^80(0[23]|0[45]95)/, 'a Python pickle', `Load it in Python. ${EXPORT}`],
  [/^255044462d/, 'a PDF document', EXPORT],
];

/** Matched against the first characters. */
const TEXT: readonly Known[] = [
  [/^\s*<(!doctype html|html[\s>])/i, 'a web page', 'Download the raw file that the page shows'],
  [/^\s*<\?xml/, 'XML', EXPORT],
  [
    /^\s*((\/\/|#).*\s+|\/\*[^*]*\*\/\s*)*(strict\s+)?(di)?graph(\s+("[^"]*"|\w+))?\s*\{/i,
    'Graphviz DOT',
    viaNetworkx('nx.nx_pydot.read_dot(path)'),
  ],
  [/^\[[^\][\n]*,[^\][\n]*\],?(\n|$)/, 'a list of Python lists', 'Write it with csv.writer(file).writerows(edges)'],
  [
    /^\[\([^()\n]*,|^\([^()\n]*,[^()\n]*\),?(\n|$)/,
    'a list of Python tuples',
    'Write it with csv.writer(file).writerows(edges)',
  ],
  [/^((\/\/|```|%|#).*\n)*\s?(\[\s?)?\{\s?"[^"]*" ?:/, 'JSON below a comment or a code fence', 'Remove those lines'],
  [/^nodedef>/i, 'GDF', "Export the edge table as CSV from Gephi's Data Laboratory"],
  [/^dl[\s,]+n\s*=/i, 'UCINET DL', 'Export it from UCINET or Gephi as an edge list'],
  [/^(@prefix|@base|PREFIX) .*</, 'RDF in Turtle', 'Convert it to N-Triples, with rdfpipe -o nt'],
  [/^>>(graph|sparse)6<</, 'graph6', viaNetworkx('nx.read_graph6(path)')],
  [/^\{\\rtf/, 'rich text', 'Save it as plain text'],
  [/^version https:\/\/git-lfs/, 'a Git LFS pointer', 'Fetch the file itself with git lfs pull'],
];

function refuse(known: readonly Known[], start: string, name: string): void {
  const found = known.find(([pattern]) => pattern.test(start));
  if (found) throw new InputError(`${name} is ${found[1]}, which graphstep does not read. ${found[2]}.`);
}

export function refuseForeignBytes(start: Buffer, name: string): void {
  refuse(BINARY, start.toString('hex', 0, 300), name);
}

export function refuseForeignText(start: Buffer, name: string): void {
  const text = start.toString('utf8', 0, 2048).replace(/^\ufeff/, '');
  refuse(TEXT, text.replace(/\s+/g, (blank) => (/[\r\n]/.test(blank) ? '\n' : ' ')).replace(/^(#.*\n)+/, ''), name);
}

export function refuseBinary(start: Buffer, name: string, delimiter = ''): void {
  const first = start.subarray(0, 2048);
  const controls = first.filter(
    (byte) => byte !== delimiter.charCodeAt(0) && (byte < 9 || (byte > 13 && byte < 26)),
  ).length;
  if (controls > Math.max(1, first.length / 50)) {
    throw new InputError(`${name} is binary data, not text. ${EXPORT}. If it is text, name its --encoding.`);
  }
}
