package placement

// augment moves the variable from the way that its excess pushes, with all that it
// runs into, until something holds against it. It then passes as much of the
// excess there as it can, and returns the work done.
func (s *separation) augment(from int32) (work int) {
	direction := int64(1)
	if s.excess[from] < 0 {
		direction = -1
	}
	to, work := s.nearestHold(from, direction)
	moved := s.dist[to]
	for _, v := range s.reached {
		s.x[v] += direction * max(moved-s.dist[v], 0)
		s.dist[v] = unreached
	}

	amount := direction * s.excess[from]
	if to != s.origin {
		amount = min(amount, -direction*s.excess[to])
	}
	for v := to; v != from; {
		c := &s.constraints[s.via[v]]
		v = c.other(v)
		amount = min(amount, c.capacity(v, direction))
	}
	for v := to; v != from; {
		c := &s.constraints[s.via[v]]
		v = c.other(v)
		if c.tightens(v, direction) {
			c.force += amount
		} else {
			c.force -= amount
		}
	}
	s.excess[from] -= direction * amount
	s.excess[to] += direction * amount
	return work
}

// nearestHold is Dijkstra's search, over the constraints' slacks, for the origin
// or a variable with the opposite excess. There is always one, since excesses
// come from forces that can be taken back.
func (s *separation) nearestHold(from int32, direction int64) (to int32, work int) {
	s.queue.Clear()
	s.queue.Push(0, from)
	s.dist[from], s.reached = 0, append(s.reached[:0], from)
	for {
		dist, v := s.queue.Pop()
		if dist > s.dist[v] {
			continue
		}
		if v == s.origin || direction*s.excess[v] < 0 {
			return v, work
		}
		work += len(s.touching[v])
		for _, i := range s.touching[v] {
			c := &s.constraints[i]
			u, slack := c.other(v), s.slack(c)
			through := dist + max(slack, -slack)
			if c.capacity(v, direction) == 0 || through >= s.dist[u] {
				continue
			}
			if s.dist[u] == unreached {
				s.reached = append(s.reached, u)
			}
			s.dist[u], s.via[u] = through, i
			s.queue.Push(through, u)
		}
	}
}

func (c *constraint) other(v int32) int32 { return c.left + c.right - v }

// tightens reports whether moving v in a direction, 1 or -1, takes slack from c.
func (c *constraint) tightens(v int32, direction int64) bool {
	return (v == c.left) == (direction > 0)
}

// capacity is how much more force c can pass on from v in a direction.
func (c *constraint) capacity(v int32, direction int64) int64 {
	if c.tightens(v, direction) {
		return c.cost - c.force
	}
	return c.force
}
