package web

import (
	"time"

	dto "github.com/prometheus/client_model/go"
)

// stats are totals since the daemon started. The page takes their differences.
type stats struct {
	// Time is in milliseconds.
	Time  int64  `json:"time"`
	Lag   int64  `json:"lag"`
	Fault string `json:"fault,omitempty"`
	// Events is by result.
	Events map[string]float64 `json:"events"`
	// Latency has, for each kind of view, the count up to each of Bounds and then
	// the whole count.
	Latency map[string][]uint64 `json:"latency"`
	Bounds  []float64           `json:"bounds"`
}

func (s *server) stats() (stats, error) {
	out := stats{Time: time.Now().UnixMilli(), Events: map[string]float64{}, Latency: map[string][]uint64{}}
	var fault error
	out.Lag, fault = s.Status()
	if fault != nil {
		out.Fault = fault.Error()
	}
	families, err := s.metrics.Gather()
	for _, family := range families {
		for _, metric := range family.GetMetric() {
			histogram := metric.GetHistogram()
			if histogram == nil {
				out.Events[label(metric, "result")] += metric.GetCounter().GetValue()
				continue
			}
			var counts []uint64
			out.Bounds = nil
			for _, bucket := range histogram.GetBucket() {
				counts, out.Bounds = append(counts, bucket.GetCumulativeCount()), append(out.Bounds, bucket.GetUpperBound())
			}
			out.Latency[label(metric, "view")] = append(counts, histogram.GetSampleCount())
		}
	}
	return out, err
}

func label(metric *dto.Metric, name string) string {
	for _, pair := range metric.GetLabel() {
		if pair.GetName() == name {
			return pair.GetValue()
		}
	}
	return ""
}
