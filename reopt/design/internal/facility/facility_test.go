package facility_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/reoptd/reoptd/internal/testkit/highstest"
	"github.com/reoptd/reoptd/reopt/design/internal/modeltest"
)

func TestStreamsMatchEnumeration(t *testing.T) {
	recipe := modeltest.Recipe{
		Referee: func(seed int) modeltest.Referee { return &referee{sites: 4, customers: 4, futures: 1 + seed%4} },
		Seeds:   8, Nodes: 7, Roads: 40, Steps: 6, OneWay: 0.3,
	}
	t.Run("without HiGHS", func(t *testing.T) { recipe.Run(t, (*modeltest.Stream).MatchEnumeration) })
	t.Run("with HiGHS", func(t *testing.T) {
		recipe.Engine = highstest.Engine(t)
		recipe.Run(t, (*modeltest.Stream).Prove)
	})
}

func TestWarmEqualsCold(t *testing.T) {
	modeltest.Recipe{
		Referee: func(int) modeltest.Referee { return &referee{sites: 7, customers: 9, futures: 5} },
		Engine:  highstest.Engine(t), Seeds: 2, Nodes: 15, Roads: 180, Steps: 3,
	}.Run(t, (*modeltest.Stream).MatchCold)
}

const storm = `A > 1 1
	B > 1 1
	A > 3 1
	B > 4 1
	B > 2 1
	C > 3 1
	"type":"design.create","design":"d","model":"facility","opening":{"A":2,"B":2,"C":2},"penalties":{"A":3.5,"B":3.5,"C":3.5},` +
	`"futures":{"one":{"customers":[1,3,4],"closed":["C"]},"two":{"customers":[2,3,4],"closed":["A"]}}`

func TestLastFutureGoes(t *testing.T) {
	d := modeltest.NewDesk(t, highstest.Engine(t), storm)
	d.Expect(`"optimal","cost":9,`)
	d.Send(`"type":"design.update","design":"d","futures":{"one":null,"two":null}`)
	d.Expect(`"optimal","cost":0,`, `"open":[]`)
}

func TestTwoStorms(t *testing.T) {
	d := modeltest.NewDesk(t, highstest.Engine(t), storm)
	d.Expect(`"optimal","cost":9,`, `"open":["B"],"assigned":{"4":"B"}`, `"upfront":3`,
		`"one":{"cost":6,"open":["A"],"lost":[],"assigned":{"1":`, `"without_recovery":{"status":"optimal","cost":14,`, `"gain":0.357`)
	d.Send(`"type":"arc.cost","from":"C","to":"3","cost":"inf"`)
	d.Expect(`"status":"infeasible"`, `"unreachable":["3"]`)
	d.Send(`"type":"design.update","design":"d","futures":{"two":null}`)
	d.Expect(`"optimal","cost":7,`, `"open":["A","B"]`)
}

func TestOverflowIsExplained(t *testing.T) {
	d := modeltest.NewDesk(t, nil, storm+"\n"+`"type":"design.update","design":"d","opening":{"A":9e9},"late_factor":999`)
	d.Expect(`"status":"unknown"`, `"reason":"a price times its factor has more than 15 digits`)
}

func TestRejections(t *testing.T) {
	var many strings.Builder
	for k := range 499 {
		fmt.Fprintf(&many, `,"%d":{"customers":[1]}`, k)
	}
	modeltest.NewDesk(t, nil, storm).Rejects(strings.ReplaceAll(`
		"type":"design.create","design":"e","model":"facility","opening":{"A":1} => the field "futures" is missing
		…"futures":{"x":{"closed":["A"]}} => the field "customers" is missing
		…"futures":{"x":{"customers":[1],"cut":[[1,"A"]]}} => the site comes first in a pair
		…"futures":{"x":{"customers":[9]}} => node "9" does not exist
		…"futures":{`+many.String()[1:]+`} => futures: 501 are past the limit of 500
		…"late_factor":1001 => late_factor: a factor is at most 1000
		…"opening":{"A":-1} => -1 is negative
		"type":"customer.add","design":"d","node":1 => customer.add does not apply to the facility model`,
		"…", `"type":"design.update","design":"d",`))
}
