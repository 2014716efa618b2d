package osrm

import (
	"maps"
	"math"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/geo"
)

// A request is a parsed URL. Reading an option removes it, and the first fault is kept.
type request struct {
	service, network string
	points           []geo.Point
	// radiuses runs beside points.
	radiuses      []float64
	skipWaypoints bool
	// cells is the size of a table.
	cells   int64
	options map[string]string
	fault   error
}

func parseRequest(u *url.URL) (*request, error) {
	parts := strings.SplitN(strings.TrimPrefix(u.Path, "/"), "/", 4)
	switch {
	case len(parts) < 4 || events.CheckName(parts[2]) != nil:
		return nil, refuse("InvalidUrl", "the path must be /SERVICE/v1/NETWORK/x,y;x,y")
	case services[parts[0]] == nil:
		return nil, refuse("InvalidService", "the services are route, table and nearest")
	case parts[1] != "v1":
		return nil, refuse("InvalidVersion", "the version must be v1")
	}
	points, err := parsePoints(strings.TrimSuffix(parts[3], ".json"))
	if err != nil {
		return nil, err
	}
	q := &request{service: parts[0], network: parts[2], points: points, options: map[string]string{}}
	// The standard parser refuses the semicolons that separate a list's items.
	for option := range strings.FieldsFuncSeq(u.RawQuery, func(r rune) bool { return r == '&' }) {
		name, escaped, _ := strings.Cut(option, "=")
		value, err := url.QueryUnescape(escaped)
		if _, repeated := q.options[name]; err != nil || repeated {
			return nil, refuse("InvalidQuery", "the option %.40q is malformed or given twice", name)
		}
		q.options[name] = value
	}
	q.readGeneralOptions()
	return q, nil
}

func parsePoints(text string) (points []geo.Point, err error) {
	tooMany := func() error { return refuse("TooBig", "a request may have %d coordinates", maxCoordinates) }
	for prefix, scale := range map[string]float64{"polyline(": 1e5, "polyline6(": 1e6} {
		if inner, ok := strings.CutPrefix(text, prefix); ok {
			inner, closed := strings.CutSuffix(inner, ")")
			points, ok = decodePolyline(inner, scale)
			if !ok || !closed || len(points) == 0 {
				return nil, refuse("InvalidQuery", "the polyline is malformed")
			}
			if len(points) > maxCoordinates {
				return nil, tooMany()
			}
			return points, nil
		}
	}
	for pair := range strings.SplitSeq(text, ";") {
		first, second, _ := strings.Cut(pair, ",")
		x, okX := number(first)
		y, okY := number(second)
		if !okX || !okY {
			return nil, refuse("InvalidQuery", "coordinate %d, %.40q, is not two numbers", len(points), pair)
		}
		if len(points) == maxCoordinates {
			return nil, tooMany()
		}
		points = append(points, geo.Point{X: x, Y: y})
	}
	return points, nil
}

func number(text string) (float64, bool) {
	value, err := strconv.ParseFloat(text, 64)
	return value, err == nil && math.Abs(value) < 1e100
}

func (q *request) fail(code, format string, args ...any) {
	if q.fault == nil {
		q.fault = refuse(code, format, args...)
	}
}

func (q *request) take(name string) string {
	value := q.options[name]
	delete(q.options, name)
	return value
}

// choice reads an option whose default is the first of its values.
func (q *request) choice(name string, values ...string) string {
	value := q.take(name)
	if slices.Contains(values, value) {
		return value
	}
	if value != "" {
		q.fail("InvalidQuery", "%s must be one of %s", name, strings.Join(values, ", "))
	}
	return values[0]
}

func (q *request) flag(name string) bool { return q.choice(name, "false", "true") == "true" }

// positive reads a number above zero.
func (q *request) positive(name string, otherwise float64) float64 {
	text := q.take(name)
	if value, ok := number(text); ok && value > 0 {
		return value
	}
	if text != "" {
		q.fail("InvalidOptions", "%s must be a number above 0", name)
	}
	return otherwise
}

// perPoint reads a list that has an item, perhaps empty, for each coordinate.
func (q *request) perPoint(name string) []string {
	text := q.take(name)
	if items := strings.Split(text, ";"); len(items) == len(q.points) {
		return items
	}
	if text != "" {
		q.fail("InvalidOptions", "%s needs an item for each of the %d coordinates", name, len(q.points))
	}
	return make([]string, len(q.points))
}

// indices reads a list of coordinates' numbers. The default is all.
func (q *request) indices(name string) (list []int) {
	text := q.take(name)
	if text == "" || text == "all" {
		for i := range q.points {
			list = append(list, i)
		}
		return list
	}
	for item := range strings.SplitSeq(text, ";") {
		i, err := strconv.Atoi(item)
		if err != nil || i < 0 || i >= len(q.points) || len(list) == maxCoordinates {
			q.fail("InvalidOptions", "%s must list up to %d numbers from 0 to %d", name, maxCoordinates, len(q.points)-1)
			return []int{0}
		}
		list = append(list, i)
	}
	return list
}

// names reads a list of some of the allowed names.
func (q *request) names(name, text string, allowed ...string) []string {
	list := strings.Split(text, ",")
	if slices.ContainsFunc(list, func(item string) bool { return !slices.Contains(allowed, item) }) {
		q.fail("InvalidQuery", "%s may list %s", name, strings.Join(allowed, ", "))
	}
	return list
}

// unsupported refuses an option that would change the answer.
func (q *request) unsupported(given bool, what string) {
	if given {
		q.fail("InvalidOptions", "%s is not supported", what)
	}
}

func (q *request) readGeneralOptions() {
	for _, text := range q.perPoint("radiuses") {
		radius, ok := number(text)
		if text == "" || text == "unlimited" {
			radius = math.Inf(1)
		} else if !ok || radius < 0 {
			q.fail("InvalidOptions", "a radius must be a number that is not negative, or unlimited")
		}
		q.radiuses = append(q.radiuses, radius)
	}
	q.skipWaypoints = q.flag("skip_waypoints")
	q.unsupported(strings.Join(q.perPoint("bearings"), "") != "", "bearings")
	q.unsupported(strings.ReplaceAll(strings.Join(q.perPoint("approaches"), ""), "unrestricted", "") != "", "an approach other than unrestricted")
	q.unsupported(q.take("exclude") != "", "exclude")
	// These only make OSRM faster, or change nothing here.
	q.take("hints")
	q.flag("generate_hints")
	q.choice("snapping", "default", "any")
}

// leftOver returns the first fault, or names an option that nothing has read.
func (q *request) leftOver() error {
	for _, name := range slices.Sorted(maps.Keys(q.options)) {
		q.fail("InvalidQuery", "the %s service has no option %.40q", q.service, name)
	}
	return q.fault
}
