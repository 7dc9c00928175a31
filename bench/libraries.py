"""Runs one analysis in igraph or NetworKit, from an edge list of small integer ids to a CSV of vertex and value.

Each library uses its quickest reader and all cores.
"""

import argparse
from collections.abc import Iterable
from pathlib import Path

Values = Iterable[tuple[object, float]]


def with_igraph(analysis: str, path: str, source: str) -> Values:
    from igraph import Graph

    if analysis == "sssp":
        named = Graph.Read_Ncol(path, weights=True, directed=False)
        return zip(named.vs["name"], named.distances(source, weights="weight")[0], strict=True)
    if analysis == "strong":
        return enumerate(Graph.Read_Edgelist(path, directed=True).connected_components(mode="strong").membership)
    graph = Graph.Read_Edgelist(path, directed=False)
    graph.simplify()
    match analysis:
        case "kcore":
            return enumerate(graph.coreness())
        case "triangles":
            return enumerate(graph.transitivity_local_undirected(mode="zero"))
        case "pagerank":
            return enumerate(graph.pagerank())
        case "betweenness":
            return enumerate(graph.betweenness())
        case _:
            return enumerate(graph.connected_components().membership)


def with_networkit(analysis: str, path: str, source: str) -> Values:
    from networkit import centrality, components, distance, graphio

    graph = graphio.EdgeListReader(separator=" ", firstNode=0, directed=analysis == "strong").read(path)
    graph.removeSelfLoops()
    match analysis:
        case "kcore":
            return enumerate(centrality.CoreDecomposition(graph).run().scores())
        case "triangles":
            return enumerate(centrality.LocalClusteringCoefficient(graph, turbo=True).run().scores())
        case "pagerank":
            return enumerate(centrality.PageRank(graph).run().scores())
        case "sssp":
            return enumerate(distance.Dijkstra(graph, int(source), storePaths=False).run().getDistances())
        case "betweenness":
            # It counts an undirected pair from both ends.
            return enumerate(score / 2 for score in centrality.Betweenness(graph).run().scores())
        case "strong":
            return enumerate(components.StronglyConnectedComponents(graph).run().getPartition().getVector())
        case _:
            return enumerate(components.ConnectedComponents(graph).run().getPartition().getVector())


def main() -> None:
    libraries = {"igraph": with_igraph, "NetworKit": with_networkit}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("library", choices=libraries)
    parser.add_argument("analysis", choices=["kcore", "triangles", "sssp", "pagerank", "components", "betweenness"])
    parser.add_argument("input")
    parser.add_argument("output", type=Path)
    parser.add_argument("--source", default="0")
    parser.add_argument("--strong", action="store_true")
    args = parser.parse_args()
    values = libraries[args.library]("strong" if args.strong else args.analysis, args.input, args.source)
    with args.output.open("w") as table:
        table.write("vertex,value\n")
        table.writelines(f"{vertex},{value}\n" for vertex, value in values)


if __name__ == "__main__":
    main()
