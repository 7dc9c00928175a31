import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { read, refusalOf } from './read.ts';

const graphml = (body: string, keys = '') =>
  `<?xml version="1.0"?>\n<!-- c -->\n<graphml xmlns="x">${keys}<graph edgedefault="undirected">\n${body}</graph></graphml>`;
const weightKey = '<key id="d1" for="edge" attr.name="weight"><default>7</default></key>';
const nodes = '<node id="a"/><node id="b &amp; c"><data key="d1">9</data></node><node id="z"/>\n';
const gmlNodes = 'node [ id 0 label "a" graphics [ id 5 ] ] node [ id 1 label "b &#38; c" ] node [ id 2 label "z" ]\n';
const gmlEdges = 'edge [ source 0 target 1 weight 2.5 ]\n# ]\nedge [ source 1 target 0 weight 7 ]\n';
const jsonNodes = '"nodes": [{"id": "a"}, {"id": "b & c"}, {"id": "z"}]';
const jsonLinks = (a: unknown, b: unknown) =>
  JSON.stringify(
    [
      { source: a, target: b, weight: 2.5 },
      { weight: 7, target: a, source: b },
    ],
    null,
    1,
  );

test.each([
  [
    'graphml',
    graphml(
      `${nodes}<edge source="a" target="b &amp; c"><data key="d1">2.5</data></edge><edge source="b &amp; c" target="a"/>`,
      weightKey,
    ),
    false,
  ],
  [
    'gexf',
    `<gexf><graph defaultedgetype="directed"><attributes class="edge"><attribute id="0" title="Weight"/></attributes><nodes>${nodes}</nodes>
    <edges><edge source="a" target="b &amp; c"><attvalues><attvalue for="0" value="2.5"/></attvalues></edge>
    <edge source="b &amp; c" target="a"><attvalues><attvalue for="0" value="7"/></attvalues></edge></edges></graph></gexf>`,
    true,
  ],
  ['gml', `Creator "x"\ngraph\n[\n directed 1 ${gmlNodes}${gmlEdges}]`, true],
  ['gml', gzipSync(`graph [ ${gmlEdges}${gmlNodes}]`), false],
  ['json', `\ufeff{${jsonNodes}, "links": ${jsonLinks('a', 'b & c')}, "directed": true}`, true],
  ['json', `{"edges": ${jsonLinks(0, 1)}, ${jsonNodes}}`, false],
  ['json', `{${jsonNodes.replaceAll('id', 'name')}, "links": ${jsonLinks('a', 'b & c')}}`, false],
  [
    'json',
    `{"elements": {${jsonNodes}, "edges": ${jsonLinks('a', 'b & c')}}}`.replace(
      /\{\s*"(id|source|weight)[^{}]*\}/g,
      '{"data": $&}',
    ),
    false,
  ],
])('%s gives its weights, its direction and its vertices without edges: %#', async (format, content, directed) => {
  expect(await read(content, { shards: 3 })).toMatchObject({
    edges: ['a>b & c=2.5', 'b & c>a=7'],
    vertices: ['a', 'b & c', 'z'],
    summary: { format, directed },
    warnings: [],
  });
});

test.each([
  [
    'GML with a label twice',
    'graph [ node [ id 4 label "a" ] node [ id 5 label "a" ] edge [ source 4 target 5 ] ]',
    ['4>5'],
  ],
  ['JSON without ids', '{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0}]}', ['1>0']],
  ['a list of records', '[{"to": 1, "from": 9007199254740993}]', ['9007199254740993>1']],
  ['a list of lists', '[["a", "b\\tc", 3]]', ['a>b\tc=3']],
  [
    'arcs among edges',
    graphml('<edge source="a" target="b"/><edge source="b" target="c" directed="true"/>'),
    ['a>b', 'b>a', 'b>c'],
  ],
  [
    'a declared encoding',
    Buffer.from(graphml('<edge source="é" target="b"/>').replace('?>', ' encoding="ISO-8859-1"?>'), 'latin1'),
    ['é>b'],
  ],
])('reads %s', async (_, content, edges) => {
  expect((await read(content)).edges).toEqual(edges);
});

test('options name the attributes of edges', async () => {
  const text = 'graph [ edge [ source 1 target 2 km 5 kind "road" ] edge [ source 2 target 3 kind "rail" km 6 ] ]';
  expect((await read(text, { weight: 'km', where: "kind = 'rail'" })).edges).toEqual(['2>3=6']);
});

test.each([
  [
    'a bad weight, by its line',
    graphml(`${nodes}\n<edge source="a" target="z"><data key="d1">x</data></edge>`, weightKey),
    /line 6: the weight "x"/,
  ],
  ['entities', '<!DOCTYPE graphml [<!ENTITY e SYSTEM "other.txt">]><graphml>&e;</graphml>', /defines entities/],
  ['deep XML', graphml('<a>'.repeat(101)), /nested more than 100/],
  ['deep GML', `graph [ ${'a [ '.repeat(101)}`, /nested more than 100/],
  ['deep JSON', `{"nodes": ${'['.repeat(101)}`, /nested more than 100/],
  ['truncated XML', graphml(nodes).slice(0, -12), /truncated/],
  ['truncated GML', `graph [ ${gmlNodes}`, /truncated/],
  ['truncated JSON', `{${jsonNodes}, "links": [`, /truncated/],
  ['malformed XML', graphml('<node id=a/>'), /line 4: the XML is malformed/],
  ['malformed JSON', `{${jsonNodes},\n"links" []}`, /line 2: the JSON is malformed/],
  ['an end that is no node', `graph [ ${gmlNodes} edge [ source 0 target 8 ] ]`, /line 2: no node has the id "8"/],
  ['JSON by columns', '{"source":{"0":1},"target":{"0":2}}', /no list of "edges".*orient="records"/],
])('refuses %s', async (_, content, message) => {
  expect(await refusalOf(content, { shards: 2 })).toMatch(message);
});

describe('a workbook', () => {
  const strings = ['id', 'label', 'From', 'To', 'day'].map((text) => `<si><t>${text}</t></si>`).join('');
  const shared = (place: string, index: number) => `<c r="${place}" t="s"><v>${index}</v></c>`;
  const parts = {
    'xl/workbook.xml':
      '<workbook><sheets><sheet name="People" r:id="a"/><sheet name="Links" r:id="b"/></sheets></workbook>',
    'xl/_rels/workbook.xml.rels':
      '<R><Relationship Id="a" Target="s/1.xml"/><Relationship Id="b" Target="/xl/s/2.xml"/></R>',
    'xl/styles.xml':
      '<s><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></s>',
    'xl/sharedStrings.xml': `<sst>${strings}<si><r><t>#A</t></r><r><t>nn</t></r><rPh><t>x</t></rPh></si></sst>`,
    'xl/s/1.xml': `<w><row>${shared('A1', 0)}${shared('B1', 1)}</row><row><c><v>1</v></c>${shared('B2', 5)}</row></w>`,
    'xl/s/2.xml': `<w><row r="2">${shared('B2', 2)}${shared('C2', 3)}${shared('E2', 4)}</row>
      <row r="3">${shared('B3', 5)}<c r="C3"><v>1.2E+3</v></c><c r="E3" s="1"><v>45292</v></c></row>
      <row r="7"><c r="B7" t="inlineStr"><is><t>b,c</t></is></c><c r="C7"><v>4</v></c><c r="E7" s="1"><v>45291.5</v></c></row></w>`,
  };
  const book = zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, Buffer.from(xml)])));

  test('is read from its first sheet with edges', async () => {
    const found = await read(book, { shards: 2, wants: { weights: 'never' } });
    expect(found).toMatchObject({ edges: ['#Ann>1200', 'b,c>4'], summary: { format: 'workbook' }, warnings: [] });
  });

  test('has dates, and rows with numbers', async () => {
    expect((await read(book, { where: "day >= '2024-01-01'" })).edges).toEqual(['#Ann>1200']);
    expect(await refusalOf(book, { where: 'to > 5 OR "from" > 1' })).toMatch(
      /\(Links\), line 7: .*"b,c" is not a number/,
    );
  });
});
