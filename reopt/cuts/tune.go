package cuts

import (
	"os"
	"strconv"
	"strings"
	"time"
)

var tuned = func() map[string]int {
	m := map[string]int{}
	for _, p := range strings.Split(os.Getenv("TUNE"), ",") {
		k, v, _ := strings.Cut(p, "=")
		m[k], _ = strconv.Atoi(v)
	}
	return m
}()
var t0 = time.Now()

func Elapsed() int { return int(time.Since(t0).Milliseconds()) }
func Tune(name string, d int) int {
	if v, ok := tuned[name]; ok {
		return v
	}
	return d
}
