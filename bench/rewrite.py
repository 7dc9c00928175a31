"""Rewrites an edge list of small integer ids as a data lake would hold it, with pyarrow's defaults."""

import argparse
import hashlib

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv, parquet


def with_hex_ids(edges: pa.Table) -> pa.Table:
    highest = max(pc.max(column).as_py() for column in edges.columns)
    ids = pa.array(hashlib.md5(str(vertex).encode()).hexdigest() for vertex in range(highest + 1))
    return pa.table({name: ids.take(edges[name]) for name in edges.column_names})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source")
    parser.add_argument("target")
    parser.add_argument("format", choices=["parquet", "hex.parquet", "hex.txt"])
    args = parser.parse_args()
    edges = csv.read_csv(
        args.source, csv.ReadOptions(column_names=["source", "target"]), csv.ParseOptions(delimiter=" ")
    )
    if args.format == "parquet":
        parquet.write_table(edges, args.target)
    elif args.format == "hex.parquet":
        parquet.write_table(with_hex_ids(edges), args.target, compression="zstd")
    else:
        options = csv.WriteOptions(include_header=False, delimiter=" ", quoting_style="none")
        csv.write_csv(with_hex_ids(edges), args.target, options)


if __name__ == "__main__":
    main()
