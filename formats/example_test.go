package formats_test

import (
	"fmt"
	"log"
	"os"
	"slices"

	"github.com/reoptd/reoptd/formats"
)

func ExampleReadFile() {
	err := formats.ReadFile("testdata/roads.csv", formats.Options{Both: true}, func(item formats.Item) error {
		fmt.Printf("line %d: %s\n", item.Line, item.Event.Append(nil))
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// line 4: {"type":"arc.add","from":"depot","to":"mill","both":true,"cost":2.5}
	// line 5: {"type":"arc.add","from":"depot","to":"mill","key":"1","both":true,"cost":4}
}

func ExampleWriteGeoJSON() {
	err := formats.WriteGeoJSON(os.Stdout, slices.Values([]formats.Feature{
		{Positions: [][2]float64{{151.2, -33.8}}, Properties: []formats.Property{formats.StringProperty("node", "depot")}},
		{Positions: [][2]float64{{151.2, -33.8}, {151.3, -33.9}}, Properties: []formats.Property{formats.BoolProperty("primary", true), formats.NumberProperty("cost", 2.5)}},
	}))
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// {"type":"FeatureCollection","features":[
	// {"type":"Feature","geometry":{"type":"Point","coordinates":[151.2,-33.8]},"properties":{"node":"depot"}},
	// {"type":"Feature","geometry":{"type":"LineString","coordinates":[[151.2,-33.8],[151.3,-33.9]]},"properties":{"primary":true,"cost":2.5}}
	// ]}
}
