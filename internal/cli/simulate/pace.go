package simulate

import (
	"context"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/events/kafka"
)

// maxBurst is the most events sent between two looks at the clock.
const maxBurst = 5000

// Send produces next's events at a rate per second until ctx ends or, if limit is
// positive, so many are sent. It keeps to its schedule: after a stall it catches up.
func Send(ctx context.Context, producer *kafka.Producer, rate float64, limit int, next func() events.Event) (sent int, err error) {
	// What has been made up is sent, so that the count is true.
	sending := context.WithoutCancel(ctx)
	for start := time.Now(); ctx.Err() == nil && (limit <= 0 || sent < limit); {
		due := int(min(time.Since(start).Seconds()*rate+1, float64(sent+maxBurst)))
		if limit > 0 {
			due = min(due, limit)
		}
		for range due - sent {
			if err := producer.Send(sending, next()); err != nil {
				return sent, err
			}
		}
		if err := producer.Flush(sending); err != nil {
			return sent, err
		}
		sent = due
		if sent != limit {
			select {
			case <-ctx.Done():
			case <-time.After(time.Until(start.Add(time.Duration(min(float64(sent)/rate, 1e9) * float64(time.Second))))):
			}
		}
	}
	return sent, nil
}
