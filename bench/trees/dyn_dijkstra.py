"""Prints the mean seconds that NetworKit's DynDijkstra takes for one cost change.

The input is "nodes arcs root", the arcs as "from to cost", and then the changes in the same form.
"""

import sys
import time

import networkit

nodes, arcs, root = map(int, sys.stdin.readline().split())
graph = networkit.Graph(nodes, weighted=True, directed=True)
for _ in range(arcs):
    graph.addEdge(*map(int, sys.stdin.readline().split()))
peer = networkit.distance.DynDijkstra(graph, root)
peer.run()

spent, count = 0.0, 0
for line in sys.stdin:
    tail, head, cost = map(int, line.split())
    graph.setWeight(tail, head, cost)
    event = networkit.dynamics.GraphEvent(networkit.dynamics.GraphEventType.EDGE_WEIGHT_UPDATE, tail, head, cost)
    start = time.perf_counter()
    peer.update(event)
    middle = time.perf_counter()
    # A call that does nothing shows what Python adds.
    graph.numberOfNodes()
    spent += 2 * middle - start - time.perf_counter()
    count += 1
    if spent > 10:
        break
print(spent / count)
