package siting

import (
	"cmp"
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/setcover"
	"github.com/reoptd/reoptd/reopt/graph"
)

// Reach looks for at most P sites that reach every customer whom any site
// reaches, and keeps to former as far as it can. On one-way roads that is a set
// cover, whose search is limited by effort.
//
// If the verdict is Impossible, the sites are a greedy choice that reaches many.
func (p *Problem) Reach(former []int32, effort int64, pause func()) ([]int32, setcover.Verdict) {
	reachable := p.ReachedBy(p.Sites)
	var rows [][]int32
	cover, verdict := former[:min(len(former), p.P)], setcover.Covered
	for verdict == setcover.Covered {
		extended := slices.Clone(cover)
		p.extend(cover, reachable, func(site int32, _ int, reaching []int32) bool {
			extended, rows = append(extended, site), append(rows, reaching)
			return len(extended) <= len(cover)+p.P
		})
		if len(extended) <= p.P {
			return extended, setcover.Covered
		}
		in := setcover.New(len(p.Sites), rows, p.P, nil, pause)
		effort -= effort/16 + int64(p.Nodes())
		cover, verdict = in.Prove(effort / 16)
		cover = in.Favour(cover, former, nil)
		if effort <= 0 || verdict == setcover.Undecided {
			return nil, setcover.Undecided
		}
	}
	return p.reachMany(former, reachable), verdict
}

// ReachedBy says of each node whether a path leads to it from one of sources.
func (p *Problem) ReachedBy(sources []graph.Node) []bool {
	seen := make([]bool, p.Nodes())
	p.flood(sources, seen)
	return seen
}

// extend finds a further site for each reachable customer that the sites so far
// miss, until found returns false. That gets the site, how many customers it is
// the first to reach, and all sites that reach the customer in question.
func (p *Problem) extend(sites []int32, reachable []bool, found func(site int32, gained int, reaching []int32) bool) {
	reached, upstream := p.ReachedBy(p.NodesOf(sites)), make([]bool, p.Nodes())
	isCustomer := make([]bool, p.Nodes())
	for _, v := range p.Customers {
		isCustomer[v] = true
	}
	for _, customer := range p.Customers {
		if reached[customer] || !reachable[customer] {
			continue
		}
		var reaching []int32
		for _, v := range p.Reversed().flood([]graph.Node{customer}, upstream) {
			upstream[v] = false
			if p.SiteAt[v] >= 0 {
				reaching = append(reaching, p.SiteAt[v])
			}
		}
		// The site farthest upstream is likely to reach the most.
		site, gained := reaching[len(reaching)-1], 0
		for _, v := range p.flood([]graph.Node{p.Sites[site]}, reached) {
			if isCustomer[v] {
				gained++
			}
		}
		if !found(site, gained, reaching) {
			return
		}
	}
}

// reachMany chooses P sites that reach many customers: the most, if all roads
// are two-way. It keeps former if that reaches as many.
func (p *Problem) reachMany(former []int32, reachable []bool) []int32 {
	var sites []int32
	gains := map[int32]int{}
	p.extend(nil, reachable, func(site int32, gained int, _ []int32) bool {
		sites, gains[site] = append(sites, site), gained
		return true
	})
	slices.SortStableFunc(sites, func(a, b int32) int { return cmp.Compare(gains[b], gains[a]) })
	sites, former = sites[:min(len(sites), p.P)], former[:min(len(former), p.P)]
	if p.countReached(former) >= p.countReached(sites) {
		return former
	}
	return sites
}

func (p *Problem) countReached(sites []int32) (count int) {
	reached := p.ReachedBy(p.NodesOf(sites))
	for _, v := range p.Customers {
		if reached[v] {
			count++
		}
	}
	return count
}
