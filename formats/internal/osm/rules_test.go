package osm

import (
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
)

// parseTags reads "key=value key=value", with ~ for a blank.
func parseTags(text string) (t tags) {
	for pair := range strings.FieldsSeq(text) {
		key, value, _ := strings.Cut(pair, "=")
		t = append(t, tag{key, strings.ReplaceAll(value, "~", " ")})
	}
	return t
}

var profileNames = []string{"car", "bike", "foot"}

func TestWays(t *testing.T) {
	// The speeds are forward/backward, for car, bike and foot.
	for text, want := range map[string]string{
		"highway=residential": "25/25 15/15 5/5",
		"building=yes":        "0/0 0/0 0/0",
		"highway=construction access=yes motorcar=yes": "0/0 0/0 0/0",
		"highway=motorway":                                      "90/0 0/0 0/0",
		"highway=motorway oneway=no":                            "90/90 0/0 0/0",
		"highway=trunk motorroad=yes":                           "85/85 0/0 0/0",
		"highway=residential oneway=true":                       "25/0 15/0 5/5",
		"highway=residential oneway=-1":                         "0/25 0/15 5/5",
		"highway=residential oneway=reversible":                 "0/0 0/0 5/5",
		"highway=residential junction=roundabout":               "25/0 15/0 5/5",
		"highway=residential oneway=yes oneway:bicycle=no":      "25/0 15/15 5/5",
		"highway=residential oneway=yes cycleway:left=opposite": "25/0 15/15 5/5",
		"highway=footway oneway:foot=yes":                       "0/0 0/0 5/0",
		"highway=residential motor_vehicle:backward=no":         "25/0 15/15 5/5",
		"highway=residential access=private":                    "0/0 0/0 0/0",
		"highway=residential access=destination":                "25/25 15/15 5/5",
		"highway=residential access=no foot=yes":                "0/0 0/0 5/5",
		"highway=residential vehicle=no motorcar=yes":           "25/25 0/0 5/5",
		"highway=residential access=yes motor_vehicle=no":       "0/0 15/15 5/5",
		"highway=residential access=delivery;destination":       "25/25 15/15 5/5",
		"highway=footway access=yes":                            "0/0 0/0 5/5",
		"highway=footway bicycle=yes":                           "0/0 12/12 5/5",
		"highway=footway bicycle=dismount":                      "0/0 4/4 5/5",
		"highway=primary maxspeed=50 maxspeed:backward=10":      "40/8 15/10 5/5",
		"highway=primary maxspeed=100 surface=gravel":           "40/40 6/6 3.75/3.75",
		"route=ferry":          "5/5 5/5 5/5",
		"route=ferry foot=yes": "0/0 5/5 5/5",
		"route=ferry foot=yes motor_vehicle=yes bicycle=no":        "5/5 0/0 5/5",
		"highway=service service=emergency_access":                 "0/0 15/15 5/5",
		"highway=pedestrian area=yes motor_vehicle=yes bicycle=no": "0/0 0/0 5/5",
	} {
		var got []string
		for _, name := range profileNames {
			p := profiles[name].passage(parseTags(text))
			got = append(got, fmt.Sprintf("%g/%g", p.forward, p.backward))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got %v, want %s", text, got, want)
		}
	}
}

func TestBarriers(t *testing.T) {
	for text, want := range map[string]string{
		"highway=crossing access=no":           "",
		"barrier=gate":                         "",
		"barrier=gate access=private":          "car bike foot",
		"barrier=gate access=no foot=yes":      "car bike",
		"barrier=gate locked=yes":              "car bike foot",
		"barrier=bollard":                      "car",
		"barrier=bollard access=yes":           "car",
		"barrier=bollard motor_vehicle=yes":    "",
		"barrier=stile":                        "car bike",
		"barrier=wall":                         "car bike foot",
		"barrier=lift_gate motorcar=private":   "car",
		"barrier=cycle_barrier bicycle=no":     "car bike",
		"barrier=toll_booth access=permissive": "",
	} {
		blocked := slices.DeleteFunc(slices.Clone(profileNames), func(name string) bool { return !profiles[name].blocks(parseTags(text)) })
		if got := strings.Join(blocked, " "); got != want {
			t.Errorf("%s blocks %q, want %q", text, got, want)
		}
	}
}

func TestUnits(t *testing.T) {
	for value, want := range map[string]float64{
		"50": 50, "50 km/h": 50, "30 mph": 48.28, "30mph": 48.28, "10 knots": 18.52, "7.5": 7.5, "50;30": 50, "walk": 5, "none": 130,
		"DE:rural": 100, "IT:rural": 90, "DE:zone30": 30, "FR:zone:20": 20, "GB:nsl_single": 96.56,
		"signals": 0, "0": 0, "-5": 0, "1e9": 0, "50 furlongs": 0, "XX:": 0,
	} {
		if got := parseMaxspeed(value); math.Abs(got-want) > 0.01 {
			t.Errorf("maxspeed=%s is %v km/h, want %v", value, got, want)
		}
	}
	for value, want := range map[string]float64{"45": 2700, "1:30": 5400, "00:01:05": 65, "PT1H5M": 3900, "": 0, "1:2:3:4": 0, "soon": 0, "PT-1H": 0} {
		if got := parseDuration(value); got != want {
			t.Errorf("duration=%s is %v s, want %v", value, got, want)
		}
	}
}

func TestTheDocsHaveTheProfiles(t *testing.T) {
	data, err := os.ReadFile("../../../docs/openstreetmap.md")
	if err != nil {
		t.Fatal(err)
	}
	page := string(data)
	// rows requires a row for each key that a profile has a cell for.
	rows := func(cells func(*profile) map[string]string) {
		all := map[string]string{}
		for _, p := range profiles {
			maps.Copy(all, cells(p))
		}
		for key := range all {
			want := "|"
			for _, name := range profileNames {
				want += strings.TrimRight(" "+cells(profiles[name])[key], " ") + " |"
			}
			if !slices.ContainsFunc(strings.Split(page, "\n"), func(line string) bool {
				return strings.Contains(line, "`"+key+"`") && strings.HasSuffix(line, "` "+want)
			}) {
				t.Errorf("no row of %s ends in %s", key, want)
			}
		}
	}
	format := func(cells map[string]string, pattern string, speeds map[string]float64) map[string]string {
		for key, speed := range speeds {
			cells[key] = fmt.Sprintf(pattern, speed)
		}
		return cells
	}
	rows(func(p *profile) map[string]string {
		return format(format(map[string]string{}, "%g", p.speeds), "(%g)", p.ifAllowed)
	})
	rows(func(p *profile) map[string]string { return format(map[string]string{}, "%g", p.surfaces) })
	words := slices.Collect(maps.Keys(accessValues))
	for _, p := range profiles {
		words = slices.Concat(words, p.modes, p.barriers)
	}
	for _, word := range words {
		if !strings.Contains(page, "`"+word+"`") {
			t.Errorf("the page lacks %s", word)
		}
	}
}
