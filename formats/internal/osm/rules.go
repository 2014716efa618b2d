package osm

import (
	"slices"
	"strings"
)

type tag struct{ key, value string }

// tags are few, so a scan is quicker than a map.
type tags []tag

func (t tags) get(key string) string {
	for i := range t {
		if t[i].key == key {
			return t[i].value
		}
	}
	return ""
}

// A passage has a way's speed along the order of its nodes and against it, or 0 where it is closed.
type passage struct {
	forward, backward float64
	// seconds is a ferry's time for the whole way, or 0.
	seconds float64
}

// An access is what the tags say of one traveller.
type access struct {
	value string // empty if they say nothing
	open  bool
	// named is set if the tag names a mode, as "bicycle" does and "access" does not.
	named bool
}

func (a access) denied() bool { return a.value != "" && !a.open }

// access finds the most specific tag. The suffix is "", ":forward" or ":backward".
func (p *profile) access(t tags, suffix string) access {
	for i := range len(p.modes) + 1 {
		key, named := "access", i < len(p.modes)
		if named {
			key = p.modes[i]
		}
		value := t.get(key + suffix)
		if value == "" {
			value = t.get(key)
		}
		// Of several values, one that opens the way is enough.
		var found access
		for part := range strings.SplitSeq(value, ";") {
			part = strings.TrimSpace(part)
			if open, known := accessValues[part]; known && !found.open {
				found = access{part, open, named}
			}
		}
		if found.value != "" {
			return found
		}
	}
	return access{}
}

// blocks reports whether a node cannot be passed.
func (p *profile) blocks(t tags) bool {
	barrier := t.get("barrier")
	if barrier == "" {
		return false
	}
	// A bollard with access=yes is still a bollard: only a tag for this traveller lifts it.
	switch a := p.access(t, ""); {
	case a.denied():
		return true
	case a.named:
		return false
	}
	return t.get("locked") == "yes" || slices.Contains(p.barriers, barrier) != p.barriersBlock
}

func (p *profile) passage(t tags) (pass passage) {
	highway, ferry := t.get("highway"), t.get("route") == "ferry" || t.get("route") == "shuttle_train"
	if highway == "" && !ferry || p.unusable(t) {
		return pass
	}
	forward, backward := p.directions(t)
	if forward {
		pass.forward = p.speed(t, ferry, ":forward")
	}
	if backward {
		pass.backward = p.speed(t, ferry, ":backward")
	}
	if ferry {
		pass.seconds = parseDuration(t.get("duration"))
	}
	return pass
}

func (p *profile) unusable(t tags) bool {
	return t.get("impassable") == "yes" || t.get("smoothness") == "impassable" ||
		p.motorized && (t.get("area") == "yes" || t.get("service") == "emergency_access" && !p.access(t, "").named)
}

// speed is 0 if the way is closed in the direction that the suffix names.
func (p *profile) speed(t tags, ferry bool, suffix string) float64 {
	a := p.access(t, suffix)
	switch {
	case a.denied():
		return 0
	case ferry && p.motorized && !a.open && (accessValues[t.get("foot")] || accessValues[t.get("bicycle")]):
		return 0
	case ferry:
		return ferrySpeed
	case !p.motorized && !a.named && t.get("motorroad") == "yes":
		return 0
	}
	highway := t.get("highway")
	speed := p.speeds[highway]
	if speed == 0 && a.named {
		speed = p.ifAllowed[highway]
	}
	if speed == 0 {
		return 0
	}
	if a.value == "dismount" {
		return min(speed, p.pushing)
	}
	limit := parseMaxspeed(t.get("maxspeed" + suffix))
	if limit == 0 {
		limit = parseMaxspeed(t.get("maxspeed"))
	}
	if limit > 0 && p.maxspeedShare > 0 {
		speed = limit * p.maxspeedShare
	} else if limit > 0 {
		speed = min(speed, limit)
	}
	if most, rough := p.surfaces[t.get("surface")]; rough {
		speed = min(speed, most)
	}
	return speed
}

// directions applies oneway, in its stated and its implied forms.
func (p *profile) directions(t tags) (forward, backward bool) {
	for _, mode := range p.modes {
		if forward, backward, stated := parseOneway(t.get("oneway:" + mode)); stated {
			return forward, backward
		}
	}
	if !p.obeysOneway || p.contraflow && hasContraflow(t) {
		return true, true
	}
	if forward, backward, stated := parseOneway(t.get("oneway")); stated {
		return forward, backward
	}
	junction, highway := t.get("junction"), t.get("highway")
	implied := junction == "roundabout" || junction == "circular" || highway == "motorway" || highway == "motorway_link"
	return true, !implied
}

func parseOneway(value string) (forward, backward, stated bool) {
	switch value {
	case "yes", "true", "1":
		return true, false, true
	case "-1", "reverse":
		return false, true, true
	case "no", "false", "0", "alternating":
		return true, true, true
	case "reversible": // its direction depends on the hour
		return false, false, true
	}
	return false, false, false
}

func hasContraflow(t tags) bool {
	against := "-1"
	if t.get("oneway") == "-1" {
		against = "yes"
	}
	return slices.ContainsFunc(t, func(t tag) bool {
		return strings.HasPrefix(t.key, "cycleway") &&
			(strings.HasPrefix(t.value, "opposite") || strings.HasSuffix(t.key, ":oneway") && (t.value == against || t.value == "no"))
	})
}
