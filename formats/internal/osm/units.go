package osm

import (
	"strconv"
	"strings"
	"time"
)

const (
	kmPerMile         = 1.609344
	kmPerNauticalMile = 1.852
)

var speedUnits = map[string]float64{"": 1, "km/h": 1, "kmh": 1, "kph": 1, "mph": kmPerMile, "knots": kmPerNauticalMile}

// parseMaxspeed returns km/h, or 0 for a value that names no speed. Of several, it takes the first.
func parseMaxspeed(value string) float64 {
	value, _, _ = strings.Cut(value, ";")
	value = strings.ToLower(strings.TrimSpace(value))
	switch value {
	case "":
		return 0
	case "none":
		return zoneLimits["motorway"]
	case "walk":
		return walkingSpeed
	}
	if _, zone, ok := strings.Cut(value, ":"); ok {
		for _, key := range []string{value, zone} {
			if limit, known := zoneLimits[key]; known {
				return limit
			}
		}
		value = strings.TrimLeft(strings.TrimPrefix(zone, "zone"), ":") // as in DE:zone30 and DE:zone:30
	}
	unit := strings.TrimLeft(value, "0123456789.")
	number, err := strconv.ParseFloat(strings.TrimSuffix(value, unit), 64)
	if speed := number * speedUnits[strings.TrimSpace(unit)]; err == nil && speed >= 1 && speed <= 300 {
		return speed
	}
	return 0
}

// parseDuration returns the seconds of mm, hh:mm, hh:mm:ss or ISO 8601's PT1H30M, or else 0.
func parseDuration(value string) (seconds float64) {
	if rest, iso := strings.CutPrefix(value, "PT"); iso {
		d, _ := time.ParseDuration(strings.ToLower(rest)) // 0 after an error
		return max(d.Seconds(), 0)
	}
	parts, units := strings.Split(value, ":"), []float64{3600, 60, 1}
	if len(parts) == 1 {
		units = units[1:]
	}
	for i, part := range parts {
		n, err := strconv.ParseUint(strings.TrimSpace(part), 10, 16)
		if err != nil || i == len(units) {
			return 0
		}
		seconds += float64(n) * units[i]
	}
	return seconds
}
