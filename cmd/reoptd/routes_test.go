package main

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/testkit/dataset"
	"github.com/reoptd/reoptd/internal/testkit/oracle"
	"github.com/reoptd/reoptd/internal/testkit/rig"
)

// streets has the three points of the polyline in Google's description of the format.
var streets = []string{
	`"type":"network.create","geographic":true`,
	`"type":"node.add","node":1,"x":-120.2,"y":38.5`, `"type":"node.add","node":2,"x":-120.95,"y":40.7`, `"type":"node.add","node":"c","x":-126.453,"y":43.252`,
	`"type":"arc.add","from":1,"to":2,"cost":10,"length":100,"both":true,"label":"Quay"`, `"type":"arc.add","from":2,"to":"c","cost":2.5,"length":50`,
}

const at1, at2, atC = "-120.2,38.5", "-120.95,40.7", "-126.453,43.252"

func fetch(t *testing.T, d *rig.Daemon, route, token string) outcome {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, "http://"+d.HTTP+route, nil)
	rig.Check(t, err)
	request.Header.Set("Authorization", "Bearer "+token)
	response, err := http.DefaultClient.Do(request)
	rig.Check(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	rig.Check(t, err)
	return outcome{stdout: route[:min(len(route), 200)] + "\n" + string(body), code: response.StatusCode}
}

func TestOSRMProtocol(t *testing.T) {
	s := newSite(t)
	d := s.serve()
	s.send("net", streets...)
	trip, three := "/route/v1/net/"+at1+";"+atC, at1+";"+at2+";"+atC
	for route, want := range map[string][]string{
		trip: {`{"code":"Ok","offset":5,"routes":[{"distance":150,"duration":12.5,"weight":12.5,`, "\"geometry\":\"_p~iF~ps|U_ulLnnqC_mqNvxq`@\"",
			`"waypoints":[{"name":"Quay","location":[-120.2,38.5],"distance":0,"node":"1"}`, `"steps":[]`},
		trip + ".json?geometries=geojson&overview=full&annotations=true": {`"coordinates":[[-120.2,38.5],[-120.95,40.7],[-126.453,43.252]]`,
			`"nodes":[1,2,"c"],"distance":[100,50],"duration":[10,2.5],"weight":[10,2.5],"speed":[10,20],"datasources":[0,0]`},
		trip + "?overview=false&skip_waypoints=true&alternatives=2&hints=;":                                     {`"weight_name":"duration","legs":[`, `"steps":[]}]}]}`},
		"/route/v1/net/polyline(_p~iF~ps%7CU_ulLnnqC_mqNvxq%60@)":                                               {`"legs":[{"distance":100,`, `{"distance":50,`},
		"/route/v1/net/" + three + "?waypoints=0;2":                                                             {`"legs":[{"distance":150,`},
		"/route/v1/net/" + at1 + ";" + at1 + "?geometries=geojson":                                              {`"duration":0,`, `[[-120.2,38.5],[-120.2,38.5]]`},
		"/table/v1/net/" + three:                                                                                {`"durations":[[0,10,12.5],[10,0,2.5],[null,null,0]]}`},
		"/table/v1/net/" + three + "?sources=1&destinations=2%3B0&annotations=distance,duration&scale_factor=2": {`"durations":[[5,20]],"distances":[[50,100]]`},
		"/table/v1/net/" + three + "?sources=2&destinations=1&fallback_speed=1000":                              {`"fallback_speed_cells":[[0,0]],"durations":[[535.98`},
		"/nearest/v1/net/-120.9,40.7?number=2":                                                                  {`"node":"2","nodes":[2,2]},{`, `"node":"1"`},
	} {
		fetch(t, d, route, "").want(t, 200, want...)
	}
	for route, code := range map[string]string{
		"/route/v1/net/" + atC + ";" + at1: "NoRoute", "/route/v1/typo/" + three: "InvalidUrl", "/route/v1/net": "InvalidUrl",
		"/route/v2/net/" + three: "InvalidVersion", "/match/v1/net/" + three: "InvalidService", "/route/v1/net/1,x;2,2": "InvalidQuery",
		"/route/v1/net/NaN,1;2,2": "InvalidQuery", "/route/v1/net/polyline(_p~iF)": "InvalidQuery", "/route/v1/net/" + at1: "InvalidOptions",
		"/route/v1/net/38.5,-120.2;" + at1: "InvalidValue", "/route/v1/net/0,0;" + at1: "NoSegment", "/nearest/v1/net/-120.9,40.7?radiuses=5": "NoSegment",
		trip + "?steps=true": "InvalidOptions", trip + "?exclude=toll": "InvalidOptions", trip + "?bearings=0,90;": "InvalidOptions",
		trip + "?radiuses=1": "InvalidOptions", trip + "?colour=red": "InvalidQuery", trip + "?waypoints=1": "InvalidValue",
		"/table/v1/net/" + three + "?sources=3": "InvalidOptions", "/table/v1/net/" + strings.Repeat(at1+";", 1000) + at1: "TooBig",
		"/nearest/v1/net/" + at1 + "?number=1e9": "TooBig",
	} {
		fetch(t, d, route, "").want(t, 400, `{"code":"`+code+`","message":"`)
	}
}

func TestAnyDaemonAnswersWithTheToken(t *testing.T) {
	s := newSite(t)
	token := []string{"--http-token-file", writeFile(t, "token", "open sesame")}
	owner := s.serve(token...)
	s.send("net", streets...)
	s.data = t.TempDir()
	spare := s.serve(token...)
	table := "/table/v1/net/" + at1 + ";" + atC + "?sources=0;0"
	for _, d := range []*rig.Daemon{owner, spare} {
		rig.Eventually(t, func() error {
			if got := fetch(t, d, table, "open sesame"); !strings.Contains(got.stdout, `[[0,12.5],[0,12.5]]`) {
				return fmt.Errorf("got %v", got)
			}
			return nil
		})
		for _, route := range []string{table, "/", "/api/overview", "/api/map?network=net"} {
			fetch(t, d, route, "open").want(t, 401)
		}
		fetch(t, d, "/healthz", "").want(t, 200)
		fetch(t, d, "/metrics", "").want(t, 200)
	}
	if owner.Metric(t, `reopt_networks{state="running"}`)+spare.Metric(t, `reopt_networks{state="running"}`) != 1 {
		t.Error("no request was forwarded")
	}
}

func TestTablesFollowAStreamAcrossRestarts(t *testing.T) {
	s := newSite(t)
	d := s.serve()
	stream := oracle.NewStream(*seed)
	stream.Nodes, stream.MaxCost = 8, 9
	bodies, points := []string{`"type":"network.create","decimals":0`}, []string{}
	for n := range stream.Nodes {
		id := fmt.Sprint(n)
		stream.Through[id], stream.Keep[id] = true, true
		// The loop keeps the node one that a point can snap to.
		bodies = append(bodies, fmt.Sprintf(`"type":"node.add","node":%d,"x":%[1]d,"y":0,"arcs":[{"from":%[1]d,"to":%[1]d,"key":"loop"}]`, n))
		points = append(points, id+",0.1")
	}
	s.send("net", bodies...)
	for step := range 60 {
		offset := rig.Produce(t, s.log, 0, "net", string(events.Event{Network: "net", Op: stream.Next()}.Append(nil)))
		s.await("net", offset)
		if step%25 == 24 {
			d.Kill()
			d = s.serve()
		}
		body, err := d.Get("/table/v1/net/" + strings.Join(points, ";"))
		rig.Check(t, err)
		var reply struct {
			Offset    int64
			Durations [][]*int64
		}
		rig.Check(t, json.Unmarshal([]byte(body), &reply))
		for from := range stream.Nodes {
			tree := stream.Solve(fmt.Sprint(from), false)
			for to, got := range reply.Durations[from] {
				if want, reached := tree.Dist[fmt.Sprint(to)]; reply.Offset != offset || reached != (got != nil) || reached && *got != want {
					t.Fatalf("step %d, %d to %d: want %d at offset %d; got %s", step, from, to, want, offset, body)
				}
			}
		}
	}
}

func TestInteropRoutingpy(t *testing.T) {
	rig.Interop(t)
	s := newSite(t)
	d := s.serve()
	s.send("net", streets...)
	execute(t, exec.Command(rig.Python(t), filepath.Join("testdata", "route.py"), "http://"+d.HTTP), "").want(t, 0,
		"12 150 [(-120.2, 38.5), (-120.95, 40.7), (-126.453, 43.252)]", "[[12.5], [0]] [[150], [0]]", "NoRoute")
}

func TestTheAmbulanceGuide(t *testing.T) {
	t.Parallel()
	runGuide(t, "ambulance.md", map[string]string{"monaco.osm.pbf": dataset.Path(t, "osm", "monaco.osm.pbf")})
}

// Each node of a grid must lie in its own root's area, and in no other's.
func TestCoverageHoldsExactlyTheReachedNodes(t *testing.T) {
	t.Parallel()
	const side = 15
	lines := []string{`{"type":"network.create"}`}
	for n := range side * side {
		lines = append(lines, fmt.Sprintf(`{"type":"node.add","node":%d,"x":%d,"y":%d}`, n, n%side, n/side))
		for _, other := range []int{n - min(1, n%side), n - side} {
			if other >= 0 && other != n {
				lines = append(lines, fmt.Sprintf(`{"type":"arc.add","from":%d,"to":%d,"both":true,"cost":%d}`, n, other, 1+(n+other)*7919%9))
			}
		}
	}
	lines = append(lines, `{"type":"tree.create","tree":"t","roots":{"a":50,"b":140},"limit":22}`)
	file := writeFile(t, "grid.jsonl", lines...)
	var solved struct {
		Trees map[string]struct{ Nearest map[string]string }
	}
	var coverage struct {
		Features []struct {
			Geometry   struct{ Coordinates [][][][2]float64 }
			Properties struct{ Root string }
		}
	}
	rig.Check(t, json.Unmarshal([]byte(execute(t, command("solve", file), "").want(t, 0).stdout), &solved))
	rig.Check(t, json.Unmarshal([]byte(execute(t, command("solve", "--output", "coverage", file), "").want(t, 0).stdout), &coverage))
	nearest := solved.Trees["t"].Nearest
	if len(coverage.Features) != 2 || len(nearest) < 50 || len(nearest) > 200 {
		t.Fatalf("%d areas for %d nodes", len(coverage.Features), len(nearest))
	}
	for _, f := range coverage.Features {
		for n := range side * side {
			x, y, winding := float64(n%side), float64(n/side), 0
			for _, ring := range slices.Concat(f.Geometry.Coordinates...) {
				for i, b := range ring[1:] {
					if a := ring[i]; a[0] > x && a[1] <= y && y < b[1] {
						winding++
					} else if a[0] > x && b[1] <= y && y < a[1] {
						winding--
					}
				}
			}
			if inside := nearest[fmt.Sprint(n)] == f.Properties.Root; winding != map[bool]int{true: 1}[inside] {
				t.Errorf("node %d of root %q winds %d times in the area of %s", n, nearest[fmt.Sprint(n)], winding, f.Properties.Root)
			}
		}
	}
}
