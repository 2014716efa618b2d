package main

import (
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats"
	"github.com/reoptd/reoptd/internal/testkit/dataset"
	"github.com/reoptd/reoptd/internal/testkit/osmgen"
	"github.com/reoptd/reoptd/internal/testkit/rig"
)

var osrmFolder = flag.String("osrm", "", "the folder of the Python package osrm-bindings, which has OSRM's programs and profiles")

type trip struct {
	Routes []struct {
		Distance, Duration float64
		Legs               []struct{ Annotation struct{ Nodes []json.Number } }
	}
}

func (s *stand) trip(server, points string) (t trip) {
	rig.Check(s, json.Unmarshal(s.get(server+points+"?overview=false&annotations=nodes"), &t))
	return t
}

func timed(work func()) float64 {
	start := time.Now()
	work()
	return time.Since(start).Seconds()
}

func (s *stand) osrm(program string, args ...string) {
	if output, err := exec.Command(filepath.Join(*osrmFolder, "bin", "osrm-"+program), args...).CombinedOutput(); err != nil {
		s.Fatalf("osrm-%s: %v\n%s", program, err, output)
	}
}

func (s *stand) serveOSRM(base, algorithm string) (address string) {
	address = rig.FreeAddress(s)
	rig.Start(s, exec.Command(filepath.Join(*osrmFolder, "bin", "osrm-routed"), "-l", "ERROR", "-a", algorithm, "-i", "127.0.0.1", "-p", rig.Port(address), base))
	rig.Eventually(s, func() error {
		response, err := http.Get("http://" + address + "/")
		if err == nil {
			err = response.Body.Close()
		}
		return err
	})
	return address
}

// besideOSRM loads each extract into reoptd, and into OSRM with both of its methods.
func besideOSRM(outer *session) {
	dir, err := dataset.Dir()
	if err != nil || *osrmFolder == "" {
		outer.Skipf("it needs -osrm and the data: %v", err)
	}
	files, _ := filepath.Glob(filepath.Join(dir, "osm", "*.osm.*"))
	for _, file := range files {
		new(session).run(func(session *session) { newStand(session).serve().compareOn(file) })
	}
}

func (s *stand) compareOn(file string) {
	fmt.Println(filepath.Base(file))
	ours := timed(func() { rig.Check(s, s.command("load", "--wait", "--network", "car", file).Run()) })
	folder := s.TempDir()
	input, base := filepath.Join(folder, "map"+file[strings.LastIndex(file, ".osm."):]), filepath.Join(folder, "map.osrm")
	rig.Check(s, os.Symlink(file, input))
	if strings.HasSuffix(file, ".gz") {
		// OSRM names its files after an input with one ending.
		input = strings.TrimSuffix(input, ".gz")
		rig.Check(s, exec.Command("sh", "-c", `gunzip <"$0" >"$1"`, file, input).Run())
	}
	extract := timed(func() { s.osrm("extract", "-p", filepath.Join(*osrmFolder, "share", "profiles", "car.lua"), input) })
	mld := timed(func() { s.osrm("partition", base); s.osrm("customize", base) })
	ch := timed(func() { s.osrm("contract", base) })
	fmt.Printf("  load: reoptd %.2f s, OSRM with MLD %.2f s, with CH %.2f s\n", ours, extract+mld, extract+ch)

	var points []string
	rig.Check(s, formats.ReadFile(file, formats.Options{Warn: func(string) {}}, func(item formats.Item) error {
		if node, ok := item.Event.Op.(*events.NodeAdd); ok {
			points = append(points, fmt.Sprintf("%v,%v", *node.X, *node.Y))
		}
		return nil
	}))
	pick := func(lists, length int) (picked []string) {
		for range lists {
			list := make([]string, length)
			for i := range list {
				list[i] = points[s.rand.IntN(len(points))]
			}
			picked = append(picked, strings.Join(list, ";"))
		}
		return picked
	}
	trips, tables := pick(1000, 2), pick(20, 100)
	servers := []string{s.daemon.HTTP, s.serveOSRM(base, "MLD"), s.serveOSRM(base, "CH")}
	routes := func(server string) string { return "http://" + server + "/route/v1/car/" }
	s.compareTrips(routes(servers[0]), routes(servers[1]), trips)
	for _, kind := range []struct {
		service, options string
		lists            []string
	}{{"route", "", trips}, {"table", "", tables}, {"table", "?annotations=duration,distance", tables}} {
		var took [3]float64
		for _, list := range kind.lists {
			for i, server := range servers {
				took[i] += 1e3 * timed(func() { s.get("http://" + server + "/" + kind.service + "/v1/car/" + list + kind.options) }) / float64(len(kind.lists))
			}
		}
		fmt.Printf("  %s%s: reoptd %.2f ms, MLD %.2f ms, CH %.2f ms\n", kind.service, kind.options, took[0], took[1], took[2])
	}
	s.compareUpdates(routes(servers[0]), base, trips)
}

func (s *stand) compareTrips(ours, theirs string, trips []string) {
	type ratio struct {
		length, time float64
		trip         string
	}
	var ratios []ratio
	for _, points := range trips {
		if a, b := s.trip(ours, points).Routes, s.trip(theirs, points).Routes; len(a) > 0 && len(b) > 0 && b[0].Distance > 0 {
			ratios = append(ratios, ratio{a[0].Distance / b[0].Distance, a[0].Duration / b[0].Duration, points})
		}
	}
	fmt.Printf("  %d of %d trips have a route in both; ours over OSRM's, at 5%%, 50%% and 95%%:", len(ratios), len(trips))
	for _, of := range []func(ratio) float64{func(r ratio) float64 { return r.length }, func(r ratio) float64 { return r.time }} {
		slices.SortFunc(ratios, func(a, b ratio) int { return cmp.Compare(of(a), of(b)) })
		fmt.Printf(" %.2f %.2f %.2f;", of(ratios[len(ratios)/20]), of(ratios[len(ratios)/2]), of(ratios[len(ratios)*19/20]))
	}
	slices.SortFunc(ratios, func(a, b ratio) int { return cmp.Compare(math.Abs(math.Log(b.length)), math.Abs(math.Log(a.length))) })
	fmt.Printf(" (lengths; times)\n  the lengths that differ most: %.2v\n", []float64{ratios[0].length, ratios[1].length, ratios[2].length})
	for _, r := range ratios[:3] {
		fmt.Println("   ", r.trip)
	}
}

// compareUpdates slows an arc of a route, and times how soon the route shows it.
func (s *stand) compareUpdates(ours, base string, trips []string) {
	var took []time.Duration
	var row string
	for _, points := range trips[:50] {
		before := s.trip(ours, points).Routes
		if len(before) == 0 || len(before[0].Legs[0].Annotation.Nodes) < 2 {
			continue
		}
		nodes := before[0].Legs[0].Annotation.Nodes
		from, to := string(nodes[len(nodes)/2-1]), string(nodes[len(nodes)/2])
		start := time.Now()
		rig.Check(s, s.producer.Send(ctx, events.Event{Network: "car", Op: &events.ArcCost{From: from, To: to, Speed: events.FormatUnits(int64(900-len(took)), 3)}}))
		rig.Check(s, s.producer.Flush(ctx))
		for s.trip(ours, points).Routes[0].Duration == before[0].Duration && time.Since(start) < time.Second {
			continue
		}
		took, row = append(took, time.Since(start)), from+","+to+",1\n"
	}
	speeds := filepath.Join(s.TempDir(), "speeds.csv")
	rig.Check(s, os.WriteFile(speeds, []byte(row), 0o600))
	theirs := timed(func() {
		s.osrm("customize", "--segment-speed-file", speeds, base)
		s.trip("http://"+s.serveOSRM(base, "MLD")+"/route/v1/car/", trips[0])
	})
	fmt.Printf("  a new speed to a changed route: reoptd %.1f ms, OSRM's customize and restart %.0f ms\n", sorted(took).quantile(0.5), 1e3*theirs)
}

// largeMaps loads generated extracts, and then a speed for each of a million arcs.
func largeMaps(*session) {
	for _, side := range []int{1000, 1733, 3163} {
		new(session).run(func(session *session) {
			s := newStand(session).serve("--snapshot-interval", "1h")
			file, err := os.Create(filepath.Join(s.TempDir(), "city.osm.pbf"))
			rig.Check(s, err)
			rig.Check(s, cmp.Or(osmgen.City(file, side), file.Close()))
			load := s.command("load", "--wait", "--network", "city", file.Name())
			took := timed(func() { rig.Check(s, load.Run()) })
			info, err := s.store.Info(ctx, "city")
			rig.Check(s, err)
			_, peak := s.daemon.Memory(s)
			fmt.Printf("%d nodes, %d arcs: %.1f s; the command's peak %d MB, the daemon's %d MB\n", info.Nodes, info.Arcs, took,
				load.ProcessState.SysUsage().(*syscall.Rusage).Maxrss/1000, peak/1e6)
			if side == 1000 {
				s.updateSpeeds(file.Name())
			}
		})
	}
}

func (s *stand) updateSpeeds(extract string) {
	var rows []byte
	count := 0
	rig.Check(s, formats.ReadFile(extract, formats.Options{Warn: func(string) {}}, func(item formats.Item) error {
		if arc, ok := item.Event.Op.(*events.ArcAdd); ok && count < 1e6 {
			rows, count = fmt.Appendf(rows, "%s,%s,%d\n", arc.From, arc.To, 10+count%50), count+1
		}
		return nil
	}))
	speeds := filepath.Join(s.TempDir(), "speeds.csv")
	rig.Check(s, os.WriteFile(speeds, rows, 0o600))
	fmt.Printf("  load --update of %d speeds: %.1f s\n", count, timed(func() { rig.Check(s, s.command("load", "--wait", "--update", "--network", "city", speeds).Run()) }))
}
