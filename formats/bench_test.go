package formats_test

import (
	"testing"

	"github.com/reoptd/reoptd/formats"
	"github.com/reoptd/reoptd/internal/testkit/dataset"
)

func BenchmarkRead(b *testing.B) {
	for _, c := range [][3]string{{"NY", "roads", "NY.gr.gz"}, {"Sydney", "tntp", "Sydney_net.tntp"}} {
		b.Run(c[0], func(b *testing.B) {
			path := dataset.Path(b, c[1], c[2])
			b.ReportAllocs()
			for b.Loop() {
				if err := formats.ReadFile(path, formats.Options{}, func(formats.Item) error { return nil }); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
