// Times LEMON's Dijkstra for bench/trees.
//
// Input: "nodes arcs", a "tail head cost" line per arc sorted by tail, then one
// root per line. Output per root: nanoseconds, and the wrapped sum of distances.
#include <lemon/dijkstra.h>
#include <lemon/static_graph.h>

#include <chrono>
#include <cstdio>
#include <utility>
#include <vector>

using Graph = lemon::StaticDigraph;
using Costs = Graph::ArcMap<long long>;

int main() {
  int nodes, arcs;
  if (std::scanf("%d %d", &nodes, &arcs) != 2) return 1;
  std::vector<std::pair<int, int>> ends(arcs);
  std::vector<long long> given(arcs);
  for (int i = 0; i < arcs; i++) {
    if (std::scanf("%d %d %lld", &ends[i].first, &ends[i].second, &given[i]) != 3) return 1;
  }
  Graph graph;
  graph.build(nodes, ends.begin(), ends.end());
  Costs costs(graph);
  for (int i = 0; i < arcs; i++) costs[Graph::arc(i)] = given[i];

  // One solver for all roots, so that no run pays for allocation.
  lemon::Dijkstra<Graph, Costs> dijkstra(graph, costs);
  for (int root; std::scanf("%d", &root) == 1;) {
    auto start = std::chrono::steady_clock::now();
    dijkstra.run(Graph::node(root));
    std::chrono::nanoseconds took = std::chrono::steady_clock::now() - start;
    unsigned long long sum = 0;
    for (Graph::NodeIt n(graph); n != lemon::INVALID; ++n) {
      if (dijkstra.reached(n)) sum += dijkstra.dist(n);
    }
    std::printf("%lld %llu\n", static_cast<long long>(took.count()), sum);
    std::fflush(stdout);
  }
}
