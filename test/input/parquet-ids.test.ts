import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { read, refusalOf } from './read.ts';

/** A file whose sources have this type, and whose targets are all `t`. */
function fileOf(type: object, data: unknown[], weight?: { type: object; data: unknown[] }) {
  const columns = [
    { name: 'source', type, data },
    { name: 'target', type: { type: 'BYTE_ARRAY', converted_type: 'UTF8' }, data: data.map(() => 't') },
    ...(weight ? [{ name: 'weight', ...weight }] : []),
  ];
  const schema = [
    { name: 'root', num_children: columns.length },
    ...columns.map(({ name, type }) => ({ name, repetition_type: 'OPTIONAL', ...type })),
  ];
  const columnData = columns.map(({ name, data }) => ({ name, data }));
  return new Uint8Array(parquetWriteBuffer({ columnData, schema, rowGroupSize: 2, statistics: false }));
}

const decimal = (type: string, scale: number, more = {}) => ({
  type,
  converted_type: 'DECIMAL',
  precision: 38,
  scale,
  ...more,
});
const newDecimal = { type: 'INT64', logical_type: { type: 'DECIMAL', precision: 18, scale: 2 } };
const bytes = (...hex: string[]) => hex.map((digits) => new Uint8Array(Buffer.from(digits, 'hex')));
const [BIG, WIDE] = [10n ** 17n, 10n ** 30n];
const UUID = '123e4567-e89b-12d3-a456-42661417400';

test.each([
  [decimal('INT32', 2), [150n, 100n, -5n], ['1.5', '1', '-0.05']],
  [decimal('INT64', 0), [BIG + 1n, BIG + 2n, 7n], [`${BIG + 1n}`, `${BIG + 2n}`, '7']],
  [decimal('INT64', 3), [BIG + 1n, BIG + 2n], ['100000000000000.001', '100000000000000.002']],
  [decimal('FIXED_LEN_BYTE_ARRAY', 0, { type_length: 16 }), [WIDE + 1n, -WIDE - 1n], [`${WIDE + 1n}`, `${-WIDE - 1n}`]],
  [decimal('BYTE_ARRAY', 9), [WIDE + 10n ** 9n, 0n, -128n], [`${10n ** 21n + 1n}`, '0', '-0.000000128']],
  [newDecimal, [1250n, 700n], ['12.5', '7']],
  [{ type: 'INT64', converted_type: 'UINT_64' }, [2n ** 64n - 1n, 2n ** 63n], [`${2n ** 64n - 1n}`, `${2n ** 63n}`]],
  [{ type: 'INT32', converted_type: 'UINT_32' }, [2 ** 32 - 1, 3], ['4294967295', '3']],
  [
    { type: 'FIXED_LEN_BYTE_ARRAY', type_length: 16, logical_type: { type: 'UUID' } },
    [`${UUID}0`, `${UUID}1`],
    [`${UUID}0`, `${UUID}1`],
  ],
  [{ type: 'FIXED_LEN_BYTE_ARRAY', type_length: 2 }, bytes('0001', 'ff01', '6666'), ['0001', 'ff01', 'ff']],
  [{ type: 'BYTE_ARRAY' }, bytes('ff', 'fe', '4f534c'), ['ff', 'fe', 'OSL']],
  [{ type: 'DOUBLE' }, [2 ** 53 - 1, 1.5, 4], ['9007199254740991', '1.5', '4']],
])('ids of %j are exact', async (type, data, ids) => {
  for (const shards of [1, 2]) {
    expect((await read(fileOf(type, data), { shards })).edges).toEqual(ids.map((id) => `${id}>t`).sort());
  }
});

test.each([
  [{ type: 'DOUBLE' }, [1, 2 ** 53], /row 2: the source 9007199254740992 is too large for a DOUBLE/],
  [{ type: 'FLOAT' }, [1, 2 ** 24], /row 2: the source 16777216 is too large for a FLOAT/],
  [{ type: 'BYTE_ARRAY', converted_type: 'UTF8' }, bytes('61ff', '61fe'), /row 1: the source is not UTF-8/],
  [{ type: 'BYTE_ARRAY' }, bytes('ff', '61', '62', '6666'), /row 4: the id "ff" is text, but .* row 1/],
  [decimal('INT64', 0), [1n, null], /row 2: the source is empty/],
  [{ type: 'INT32', converted_type: 'DATE' }, [new Date(0)], /"source" .* type DATE, which cannot be a vertex id/],
  [{ type: 'INT64', converted_type: 'TIMESTAMP_MICROS' }, [new Date(0)], /type TIMESTAMP_MICROS/],
  [{ type: 'BYTE_ARRAY', converted_type: 'JSON' }, [1], /type JSON/],
  [{ type: 'BOOLEAN' }, [true], /type BOOLEAN/],
])('ids of %j that cannot be exact are refused', async (type, data, message) => {
  expect(await refusalOf(fileOf(type, data), { shards: 2 })).toMatch(message);
});

test.each([decimal('FIXED_LEN_BYTE_ARRAY', 2, { type_length: 9 }), newDecimal])(
  'weights of %j keep their scale',
  async (type) => {
    const file = fileOf({ type: 'INT32' }, [1, 2], { type, data: [150n, 25n] });
    expect((await read(file)).edges).toEqual(['1>t=1.5', '2>t=0.25']);
  },
);
