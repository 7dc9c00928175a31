import { describe, expect, test } from 'vitest';
import { read, refusalOf } from './read.ts';

const path = ['1>2', '2>3', '3>4'];
const weighted = ['1>2=0.5', '2>3=2', '3>4=1250.25'];

describe('reads with no option and no warning', () => {
  test.each([
    ['spaces', '1 2\n2 3\n3 4\n', path],
    ['aligned columns', '  1    2 \n  2    3 \n  3    4 \n', path],
    ['tabs mixed with spaces', '1\t2\n2 3\n3\t\t4', path],
    ['commas and spaces', '1, 2\n2, 3\n3, 4\n', path],
    ['every line end', '1|2\r2|3\r\n\r3|4\n\x1a', path],
    ['comments', '% a\n# b c d\n1 2 # first\n\n// e\n2 3\n  # f\n3 4\n', path],
    ['a rule of comment marks', `${'# '.repeat(60)}\n1 2\n2 3\n3 4\n`, path],
    ['arrows', '1 -> 2\n2 -> 3\n3 -> 4\n', path],
    ['empty columns around', ',,1,2,,\n,,2,3,,\n,,,,,\n,,3,4,,\n', path],
    ['notes after the ids', '1 2 met at school\n2 3 cousins\n3 4\n', path],
    ["Excel's delimiter line", 'sep=;\n1;2\n2;3\n3;4\n', path],
    ['a Markdown table', '| from | to |\n|---|---|\n| 1 | 2 |\n| 2 | 3 |\n| 3 | 4 |\n', path],
    ['unknown names above numbers', 'who,whom\n1,2\n2,3\n3,4\n', path],
    ['a header in another order', 'Label,TARGET,Source\nx,2,1\ny,3,2\nz,4,3\n', path],
    ['a column of provenance', 'source,from,to\nx,1,2\ny,2,3\nz,3,4\n', path],
    ['Neptune', '~id,~from,~to,~label\ne1,1,2,k\ne2,2,3,k\ne3,3,4,k\n', path],
    ['Neo4j', ':TYPE|:END_ID(P)|:START_ID(P)\nk|2|1\nk|3|2\nk|4|3\n', path],
    ['a header in a comment', '# ToNodeId\tFromNodeId\n2\t1\n3\t2\n4\t3\n', path],
    ["a data frame's index", ',a,b\n0,1,2\n1,2,3\n2,3,4\n', path],
    ["a data frame's default names", ',0,1\n0,1,2\n1,2,3\n2,3,4\n', path],
    ["R's row names", '"from" "to"\n"1" 1 2\n"2" 2 3\n"3" 3 4\n', path],
    ['titles above a known header', 'Flights from Oslo to Rome\nMarch\n\nsrc dst\n1 2\n2 3\n3 4\n', path],
    ['a third column', '1 2 .5\n2 3 2e0\n3 4 1250.25\n', weighted],
    ['decimal commas', '1;2;0,5\n2;3;2\n3;4;1.250,25\n', weighted],
    ['decimal commas between spaces', '1 2 0,5\n2 3 2,0\n3 4 1250,25\n', weighted],
    ['thousands', 'src,dst,Weight (kg)\n1,2,0.5\n2,3,+2\n3,4,"1,250.25"\n', weighted],
    ['a typed name', 'cost:double,~to,~from\n0.5,2,1\n2,3,2\n1250.25,4,3\n', weighted],
    [
      'attributes',
      `1 2 {'a': 1, 'weight': 0.5}\n2 3 {"weight": 2, "b": 0}\n3 4 {'weight': np.float64(1250.25), 'c': 'x y'}\n`,
      weighted,
    ],
    ["R's default names", '"V1","V2"\n"g1","g2"\n"g2","g3"\n', ['g1>g2', 'g2>g3']],
    ["R's default names, rearranged", 'v2,v1,note\nb,a,x\nc,b,y\n', ['a>b', 'b>c']],
    ["ids like R's names", 'V1,V2\nV3,V4\n', ['V1>V2', 'V3>V4']],
    ['a delimiter of two marks', '1::2\n2::3\n3::4\n', path],
    [
      'a long delimiter, and part of it in ids',
      'Ann Lee|~|B|o\n"x|~|y"|~|Cy de Wit\n',
      ['Ann Lee>B|o', 'x|~|y>Cy de Wit'],
    ],
    [
      'marks that only look like a delimiter',
      'std::map std::list\nstd::list a::b\n',
      ['std::map>std::list', 'std::list>a::b'],
    ],
    [
      'JSON Lines',
      '{"n":NaN,"to":"é\\"","from":9007199254740993}\n\n{"from":1,"to":2}',
      ['9007199254740993>é"', '1>2'],
    ],
    [
      'nested JSON Lines',
      '{"start":{"id":1},"end":{"id":2},"properties":{"weight":3}}\n'.repeat(2),
      ['1>2=3', '1>2=3'],
    ],
    ['JSON lists', '[1, 2, 0.5]\n[2, 3, 2]\n[3, 4, 1250.25]\n', weighted],
    ['N-Triples', '<a:b> <a:p> <a:c> .\n<a:c> <a:n> "x <y> z"@en .\n_:1 <a:p> <a:b>.\n', ['a:b>a:c', '_:1>a:b']],
    ['one-letter ids', 'a b\nu v\nx y\n', ['a>b', 'u>v', 'x>y']],
    ['ids that are built like names', 'node1 node2\nnode3 node4\n', ['node1>node2', 'node3>node4']],
    ['names above other ids', 'person,friend\nann,bob\nbob,cy\n', ['ann>bob', 'bob>cy']],
    ['names with spaces', 'Ann Lee,Bo Ek\nBo Ek,Cy de Wit\n', ['Ann Lee>Bo Ek', 'Bo Ek>Cy de Wit']],
    ['commas in tab-separated names', 'Lee, A\tEk, B\nEk, B\tWit, C\n', ['Lee, A>Ek, B', 'Ek, B>Wit, C']],
    ['lists in an extra column', 'a,b,x;y\nb,c,y;z\n', ['a>b', 'b>c']],
    ['a note that reads like a header', 'a\tb\tx\nb\tc\tsee,from,to,it\nc\td\ty\n', ['a>b', 'b>c', 'c>d']],
    ['marks inside ids', 'u#1 #2\n=1+1 u#1\n<script> 50%\n', ['u#1>#2', '=1+1>u#1', '<script>>50%']],
    ['paths', '/a/b /a\n/a /\n', ['/a/b>/a', '/a>/']],
    ['exact ids', '007 7\n7 2147483648\n0 -0\n', ['007>7', '7>2147483648', '0>-0']],
    ['quotes', 'from,to\n"a,""b""","c\r\nd"\n" e ", "f" \n', ['a,"b">c\r\nd', ' e >f']],
    ['backslash escapes', 'from,to\n"a \\"b\\" c","d\\""\n"C:\\",e\n', ['a "b" c>d"', 'C:\\>e']],
    ['quotes that are only text', 'from\tto\n"Al" Y\t5" disk\n', ['"Al" Y>5" disk']],
  ])('%s', async (_, text, edges) => {
    for (const shards of [1, 4])
      expect(await read(text, { shards })).toMatchObject({ edges: edges.toSorted(), warnings: [] });
  });
});

describe('warns of a guess', () => {
  test.each([
    ['a title', 'My small graph of friends\n1 2\n2 3\n3 4\n', /line 1: .* skipped as a title.*--header no/],
    ['a possible header', 'hund,katze\nann,bob\nbob,cy\n', /line 1: .* read as an edge.*--header yes/],
    ['unknown columns', 'who,whom,start,end\n1,2,5,6\n', /"who" and "whom" .*--columns/],
    ['timestamps as weights', '1 2 1289241911\n2 3 1289241941\n', /looks like timestamps/],
    ['timestamps as ids', '1289241911 1 2\n1289241941 2 3\n', /Column 1 .* timestamps.*--columns/],
    ['relations as ids', 'a pp b\nb pp c\n', /Column 2 .* relation.*--columns 1,3/],
    ['weights as ids', 'a\t\t1.5\nb\t\t2.5\n', /looks like weights/],
    ['an unnamed weight', 'from,to,score\n1,2,5\n', /every edge weighs 1.*"score".*--weight/],
    ['a missing attribute', "1 2 {'weight': 3}\n2 3 {}\n", /1 edge had no weight.*line 2/],
    ['hashtags', 'from,to\na,#b\n#b,c\n', /1 comment that could be an edge.*line 3.*--comments none/],
    ['joined files', 'from,to\na,b\n\ufefffrom,to\nb,c\n', /1 repeat of the header.*line 3/],
    ['two delimiters that fit', '1,2 3,4\n3,4 5,6\n', /--delimiter space/],
    ['an odd id', '1,2\n2,3\n3,4\n4,"1,200"\n', /line 4: the id "1,200" is not an integer/],
    ['a placeholder', 'from,to\na,b\nb,#N/A\n', /line 3: the id "#N\/A" may stand for a missing value/],
    ['rounded ids', 'from,to\n1.23457E+15,5\n', /may have rounded/],
    ['floating-point ids', '1,2.0\n2,3.0\n', /2\.0 and 2 are different/],
    ['a line of counts', '4 3\n1 2\n2 3\n3 4\n', /may count the vertices and edges.*--header yes/],
    ['points that may mark thousands', '1;2;1.200\n2;3;950\n', /--decimal comma/],
    ['a short adjacency list', '1 2 3\n2 3\n3 4\n', /--format adjacency/, { weight: 'none' }],
  ])('%s', async (_, text, warning, options = {}) => {
    expect((await read(text, { shards: 3, ...options })).warnings).toContainEqual(expect.stringMatching(warning));
  });
});

describe('obeys', () => {
  test.each([
    [{ columns: 'b,a' }, 'a,b,c\nx,y,z\n', ['y>x']],
    [{ columns: [3, 1] }, 'x y z\nz y w v\n', ['z>x', 'w>z']],
    [{ delimiter: 'space' }, '1,2 3,4\n', ['1,2>3,4']],
    [{ delimiter: ':' }, '1:2\n', ['1>2']],
    [{ delimiter: ' → ' }, 'a b → c—d\n', ['a b>c—d']],
    [{ bipartite: true }, '1 1\n1 a\n', ['left:1>right:1', 'left:1>right:a']],
    [{ format: 'sif' }, 'a pp b c\nd\n', ['a>b', 'a>c']],
    [{ name: 'a.sif' }, 'a b\tbinds to\tc\n', ['a b>c']],
    [{ header: 'yes' }, '4 3\n1 2\n', ['1>2']],
    [{ header: false }, 'from to\n1 2\n', ['from>to', '1>2']],
    [{ comments: 'none' }, '#a #b\n%c #a\n', ['#a>#b', '%c>#a']],
    [{ decimal: 'comma' }, '1;2;1,250\n2;3;1.250\n', ['1>2=1.25', '2>3=1250']],
    [{ decimal: 'point' }, '1;2;1,250\n2;3;1.250\n', ['1>2=1250', '2>3=1.25']],
    [{ weight: 'Score' }, 'from,to,weight,score\n1,2,3,4\n', ['1>2=4']],
    [{ weight: 4 }, '1 2 3 4\n', ['1>2=4']],
    [{ weight: 'km' }, "1 2 {'weight': 3, 'km': 4}\n", ['1>2=4']],
    [{ weight: 'none' }, '1 2 3\n', ['1>2']],
    [{ wants: { weights: 'if-asked' } }, '1 2 3\n', ['1>2']],
    [{ wants: { weights: 'if-asked' }, weight: '3' }, '1 2 -3\n', ['1>2=-3']],
    [{ wants: { weights: 'never' }, weight: '3' }, '1 2 x\n', ['1>2']],
  ])('%j', async (options, text, edges) => {
    expect((await read(text, options)).edges).toEqual(edges.toSorted());
  });
});

describe('refuses', () => {
  test.each([
    [
      'a short row',
      '# c\r\n1 2\r\n\r\n7\r\n4 1\r\n9\r\n',
      /^edges.txt, line 4: the row "7" has 1 field.*--skip-bad-rows/,
    ],
    ['a row after quoted line breaks', 'from,to\n"a\nb\nc",d\n"e\rf",g\n,h\n', /line 7: the source is empty/],
    ['an unquoted delimiter', 'from,to\na,b\nWashington, DC,b\n', /line 3: .* 3 fields, not 2/],
    ['a space in a space-separated id', 'a b\nb c\nNew York a\n', /line 3: .* 3 fields, not 2/],
    ['unquoted decimal commas', 'from,to,weight\n1,2,0,5\n2,3,1,5\n', /line 2: .* 4 fields, not 3/],
    ['an open quote', 'from,to\na,b\n"c,d\ne,f\n', /line 3: a quoted field is not closed/],
    ['a missing weight', '1 2 3\n2 3 4\n3 4\n', /line 3: the weight is missing/],
    ['an infinite weight', '1 2 3\n2 3 1e999\n', /line 2: the weight "1e999" is not a finite number/],
    ['a negative weight', '1 2 3\n2 3 -1\n', /line 2: .* negative/, { wants: { nonNegative: true } }],
    ['an ambiguous comma', '1;2;5\n2;3;1,250\n', /line 2: .*--decimal comma/, { 'skip-bad-rows': true }],
    ['an adjacency list', '1 2 3 4\n2 3\n3 4 5\n', /--format adjacency/],
    ['JSON below a comment', '// c\n{"source": 1, "target": 2}\n', /JSON below a comment/],
    [
      'a point that may mark thousands',
      'a;b;1.250\n',
      /could be two numbers/,
      { where: 'column3 > 9', weight: 'none' },
    ],
    ['a matrix', '0 1 1\n1 0 1\n1 1 0\n', /adjacency matrix/],
    ['a matrix with labels', ',a,b,c\na,0,1,1\nb,1,0,0\nc,1,0,0\n', /adjacency matrix/],
    [
      'an unknown column',
      'from,to\n1,2\n',
      /no column "km" for --weight. Its columns are "from", "to"/,
      { weight: 'km' },
    ],
    ['a column past the last', '1 2\n', /no column "3" for --columns/, { columns: '1,3' }],
    ['both directions', '1 2\n', /contradict/, { directed: true, undirected: 'true' }],
    ['an unknown encoding', '1 2\n', /--encoding must be/, { encoding: 'klingon' }],
  ])('%s', async (_, text, message, options = {}) => {
    for (const shards of [1, 5]) expect(await refusalOf(text, { shards, ...options })).toMatch(message);
  });
});

test('skips and counts bad rows, and keeps no vertex of theirs', async () => {
  const text = 'from,to,weight\na,b,1\nlost,c,x\n"open,d,1\nalone\nb,c,2\n';
  const { edges, vertices, summary, warnings } = await read(text, { shards: 4, 'skip-bad-rows': true });
  expect([edges, vertices, summary.skippedRows]).toEqual([['a>b=1', 'b>c=2'], ['a', 'b', 'c'], 3]);
  expect(warnings).toEqual([expect.stringMatching(/Skipped 3 bad rows. The first is edges.txt, line 3/)]);
});

test('says what it decided', async () => {
  const text = Buffer.from('Routes;;\r\nTo;From;Weight\r\nZ\xfcrich;\x80;1,5\r\n', 'latin1');
  const { edges, summary, warnings } = await read(text);
  expect(edges).toEqual(['€>Zürich=1.5']);
  expect(warnings).toEqual([expect.stringMatching(/line 3: .*Windows-1252.*--encoding/)]);
  expect(summary).toEqual({
    name: 'edges.txt',
    files: 1,
    bytes: text.length,
    format: 'edges',
    encoding: 'windows-1252',
    delimiter: 'semicolon',
    header: true,
    columns: { source: 'From', target: 'To', weight: 'Weight' },
    decimal: 'comma',
    weighted: true,
    directed: false,
    declared: {},
    skippedRows: 0,
  });
});
