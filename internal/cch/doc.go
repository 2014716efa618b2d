// Package cch is a customizable contraction hierarchy (Dibbelt, Strasser and
// Wagner 2016).
//
// A [Topology] ranks the nodes by nested dissection, and joins each node's higher
// neighbours to each other. It depends only on which nodes are joined. A [Metric]
// gives each of its edges the cost of the best path by way of lower nodes. Every
// shortest path then goes up in rank and down again, so a route needs only its ends'
// ancestors, and a whole tree needs one pass with no queue.
//
// An [Index] keeps both for a changing graph.
//
// Arcs at a node that paths may not pass through count as closed. A search from such
// a node starts at its neighbours.
package cch
