// Command trees measures the tree engine beside LEMON, gonum and two baselines
// of our own. It checks every answer that it times against LEMON's.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"strings"
	"text/tabwriter"
)

var python = flag.String("python", "", "a Python that has NetworKit, to time its DynDijkstra")

func main() {
	driver := flag.String("lemon", "bin/lemon-driver", "the LEMON driver that make bench builds")
	names := flag.String("networks", "Sydney,Chicago,NY,FLA,grid,torus,random,city", "networks to measure")
	roots := flag.Int("roots", 30, "root changes of each kind")
	changes := flag.Int("changes", 100_000, "single cost changes")
	plot := flag.String("plot", "", "an SVG file for a plot of the batches")
	flag.Parse()
	log.SetFlags(0)

	var reports []report
	for name := range strings.SplitSeq(*names, ",") {
		n, err := openNetwork(name)
		if err != nil {
			log.Printf("skipping %s: %v", name, err)
			continue
		}
		log.Println("measuring", name)
		r, err := measure(n, *driver, *roots, *changes)
		if err != nil {
			log.Fatalf("%s: %v", name, err)
		}
		reports = append(reports, r)
	}
	printReports(reports)
	if *plot != "" {
		if err := writePlot(*plot, reports); err != nil {
			log.Fatal(err)
		}
	}
}

func printReports(reports []report) {
	w := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	defer w.Flush()
	fmt.Fprintln(w, "Fresh solves (ms)\nnetwork\tnodes\tarcs\tLEMON\tgonum\tours\tbytes/node a tree")
	for _, r := range reports {
		fmt.Fprintf(w, "%s\t%d\t%d\t%.2f\t%.0f\t%.2f\t%.1f\n", r.name, r.nodes, r.arcs, r.far.lemon*1e3, r.gonum*1e3, r.far.fresh*1e3, r.treeBytes)
	}
	fmt.Fprintln(w, "\nRoot changes (ms, and speed-up over LEMON)\nnetwork\tnear\tby R-Dijkstra\trandom\tby R-Dijkstra\trandom, no hierarchy\tby R-Dijkstra")
	for _, r := range reports {
		fmt.Fprint(w, r.name)
		for _, m := range []rootTimes{r.near, r.far, r.farPlain} {
			fmt.Fprintf(w, "\t%.2f (%.1f×)\t%.2f (%.1f×)", m.auction*1e3, m.lemon/m.auction, m.rDijkstra*1e3, m.lemon/m.rDijkstra)
		}
		fmt.Fprintln(w)
	}
	fmt.Fprintln(w, "\nOne cost change\nnetwork\tmean µs\tover LEMON\tnodes touched\tallocations\tNetworKit µs")
	for _, r := range reports {
		c := r.single
		fmt.Fprintf(w, "%s\t%.2f\t%.0f×\t%.0f\t%.4f\t%.1f\n", r.name, c.seconds*1e6, r.far.lemon/c.seconds, c.touched, c.allocations, r.networKit*1e6)
	}
	fmt.Fprintln(w, "\nThe hierarchy\nnetwork\tbuild s\tall costs and ten trees, ms\tover ten of LEMON\troute µs\tover LEMON")
	for _, r := range reports {
		fmt.Fprintf(w, "%s\t%.2f\t%.0f\t%.1f×\t%.0f\t%.0f×\n", r.name, r.build, r.allCosts*1e3, 10*r.far.lemon/r.allCosts, r.route*1e6, r.far.lemon/r.route)
	}
	fmt.Fprint(w, "\nBatches (mean time over our fresh solve)\nnetwork")
	for _, label := range batchLabels {
		fmt.Fprintf(w, "\t%s", label)
	}
	for _, r := range reports {
		fmt.Fprintf(w, "\n%s", r.name)
		for _, ratio := range r.batches {
			fmt.Fprintf(w, "\t%.3g", ratio)
		}
	}
	fmt.Fprintln(w)
}
