package ordering

import "cmp"

// gains sets out[p], for p from lo to hi, to the crossings gained when v goes
// from just left of the item at place p to just right of it.
func (s *state) gains(v int32, lo, hi int, out []int64) {
	l := int(s.layer[v])
	row := s.order[l][lo : hi+1]
	out = out[lo : hi+1]
	if t := &s.tables[l]; t.wanted {
		if !t.fresh {
			s.fillTable(l)
		}
		gain := t.gain[int(s.slot[v])*len(s.members[l]):]
		for p, u := range row {
			out[p] = int64(gain[s.slot[u]])
		}
		s.addWork(2 * len(row))
		return
	}
	clear(out)
	s.addGains(above, v, row, out)
	s.addGains(below, v, row, out)
}

// addGains adds to out[p] what v's segments on one side gain as v passes row[p].
func (s *state) addGains(side int, v int32, row []int32, out []int64) {
	ends := s.on(side, v)
	work := len(row)
	switch len(ends) {
	case 0:
	case 1:
		at := s.pos[ends[0]]
		for p, u := range row {
			others := s.on(side, u)
			for _, b := range others {
				out[p] += int64(cmp.Compare(s.pos[b], at))
			}
			work += len(others)
		}
	default:
		next := s.order[beside(int(s.layer[v]), side)]
		s.measureBalance(ends, next)
		work += len(next)
		for p, u := range row {
			others := s.on(side, u)
			for _, b := range others {
				out[p] += int64(s.balance[b])
			}
			work += len(others)
		}
	}
	s.addWork(work)
}

// measureBalance sets balance[b], for each b in row, to the number of ends left
// of b less the number right of it.
func (s *state) measureBalance(ends, row []int32) {
	for _, b := range row {
		s.balance[b] = 0
	}
	for _, a := range ends {
		s.balance[a]++
	}
	balance := -int32(len(ends))
	for _, b := range row {
		here := s.balance[b]
		s.balance[b] = balance + here
		balance += 2 * here
	}
}

func (s *state) fillTable(l int) {
	t, members := &s.tables[l], s.members[l]
	w := len(members)
	if t.gain == nil {
		t.gain = make([]int32, w*w)
	}
	var buffer [tableWidth]int64
	for _, v := range s.free[l] { // nothing reads an old node's row
		gain := buffer[:w]
		clear(gain)
		s.addGains(above, v, members, gain)
		s.addGains(below, v, members, gain)
		for j, g := range gain {
			t.gain[int(s.slot[v])*w+j] = int32(g)
		}
	}
	t.fresh = true
}

// accumulate turns the gains of the item at place from into the change in
// crossings if it slides to each place from lo to hi.
func accumulate(price []int64, from, lo, hi int) {
	price[from] = 0
	for p := from + 1; p <= hi; p++ {
		price[p] += price[p-1]
	}
	for p := from - 1; p >= lo; p-- {
		price[p] = price[p+1] - price[p]
	}
}

// prices fills s.price with the change in crossings if v slides to each place
// from lo to hi, a range that holds its own. Places that would break a box cost
// forbidden more.
func (s *state) prices(v int32, lo, hi int) {
	s.gains(v, lo, hi, s.price)
	accumulate(s.price, int(s.pos[v]), lo, hi)
	s.forbidPlaces(v, lo, hi, s.price)
}

// cheapest returns the place from lo to hi with the least price, and of
// several the one nearest to near.
func cheapest(price []int64, lo, hi, near int) int {
	best := lo
	for p := lo + 1; p <= hi; p++ {
		if price[p] < price[best] || price[p] == price[best] && p-near < near-best {
			best = p
		}
	}
	return best
}

// slide moves v to a place that s.price holds the price of.
func (s *state) slide(v int32, to int) {
	s.cost += s.price[to]
	s.move(v, to)
}

// sift moves v to its best place, and reports whether that saved a crossing.
func (s *state) sift(v int32) bool {
	lo, hi := s.leftmost(v), len(s.order[s.layer[v]])-1
	s.prices(v, lo, hi)
	to := cheapest(s.price, lo, hi, int(s.pos[v]))
	s.slide(v, to)
	return s.price[to] < 0
}

// exchange lets the new node v, which a full quota keeps outside, go inside in
// place of w. Each goes to its best place, if that changes the crossings by less
// than limit.
//
// The two always end in the opposite order, so with their own pair set aside
// their prices are independent, and the best of all exchanges costs two scans.
func (s *state) exchange(v, w int32, limit int64) bool {
	l := s.layer[v]
	if s.hasBoxes(l) {
		return false // there the places allowed to one depend on the other's
	}
	pv, pw := int(s.pos[v]), int(s.pos[w])
	border, end := int(s.pos[s.lastOld[l]]), len(s.order[l])-1
	s.gains(v, 0, pv, s.price)
	s.gains(w, pw, end, s.other)
	change := s.other[pv]
	s.price[pw], s.other[pv] = 0, 0
	accumulate(s.price, pv, 0, pv)
	accumulate(s.other, pw, pw, end)
	toV, toW := cheapest(s.price, 0, border, pw), cheapest(s.other, border, end, pv)
	change += s.price[toV] + s.other[toW]
	if change >= limit {
		return false
	}
	if toV > pw {
		toV--
	}
	s.move(w, toW)
	s.move(v, toV)
	s.cost += change
	return true
}

// insideNodes appends to list the new nodes inside layer l.
func (s *state) insideNodes(l int, list []int32) []int32 {
	border := s.pos[s.lastOld[l]]
	for _, w := range s.free[l] {
		if s.kind[w] == New && s.pos[w] < border {
			list = append(list, w)
		}
	}
	return list
}
