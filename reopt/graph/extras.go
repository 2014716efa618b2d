package graph

// An extraTable holds what few arcs have. Tag 0 stands for nothing.
type extraTable struct {
	rows []extra
	free []int32
}

type extra struct {
	key     string
	attrs   *ArcAttrs
	details *arcDetails // nil without a length and a label; never changed in place
}

type arcDetails struct {
	label     string
	length    float64
	hasLength bool
}

func extraOf(arc Arc) extra {
	e := extra{key: arc.Key, attrs: arc.Attrs}
	if arc.HasLength || arc.Label != "" {
		e.details = &arcDetails{arc.Label, arc.Length, arc.HasLength}
	}
	return e
}

func (e extra) arc(from, to Node, cost int64) Arc {
	arc := Arc{From: from, To: to, Key: e.key, Cost: cost, Attrs: e.attrs}
	if d := e.details; d != nil {
		arc.Label, arc.Length, arc.HasLength = d.label, d.length, d.hasLength
	}
	return arc
}

func (t *extraTable) get(tag int32) extra {
	if tag == 0 {
		return extra{}
	}
	return t.rows[tag-1]
}

func (t *extraTable) put(e extra) (tag int32) {
	if e == (extra{}) {
		return 0
	}
	if last := len(t.free) - 1; last >= 0 {
		tag, t.free = t.free[last], t.free[:last]
		t.rows[tag-1] = e
		return tag
	}
	t.rows = append(t.rows, e)
	return int32(len(t.rows))
}

func (t *extraTable) release(tag int32) {
	if tag != 0 {
		t.rows[tag-1] = extra{}
		t.free = append(t.free, tag)
	}
}

// storeExtra replaces the extras of the outgoing link i.
func (g *Graph) storeExtra(i int32, e extra) {
	g.extras.release(g.out.tags[i])
	g.out.tags[i] = g.extras.put(e)
	g.noteReshape()
}
