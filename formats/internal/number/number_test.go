package number

import (
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

func TestParse(t *testing.T) {
	for in, want := range map[string]string{
		"0": "0", "007": "7", "+3": "3", ".5": "0.5", "5.": "5", "-0.0": "0.0", "−2,5": "-2.5", "1E+05": "1E+05", "2,5e-3": "2.5e-3",
		"1,234.5": "1234.5", "1.234.567": "1234567", "1\u00a0234,5": "1234.5", "1'234": "1234", "0,125": "0.125", "1.234": "1.234",
		"1,234": "", "": "", ".": "", "-": "", "1e": "", "1e+-2": "", "e5": "", "1.2.3": "", "12,34.5": "", "0x10": "", "nan": "", "1_000": "",
	} {
		if got, err := new(Style).Parse(in); got != want || (err != nil) != (want == "") {
			t.Errorf("%q gives %q, %v; want %q", in, got, err, want)
		}
	}
}

func TestAgreesWithStrconv(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		written := strconv.FormatFloat(random.NormFloat64()*1e4, "fgeE"[random.IntN(4)], random.IntN(8)-1, 64)
		want, _ := strconv.ParseFloat(written, 64)
		for _, mark := range []string{".", ","} {
			var style Style
			style.Observe("0" + mark + "5")
			n, err := style.Parse(strings.Replace(written, ".", mark, 1))
			if got, _ := strconv.ParseFloat(n, 64); err != nil || got != want {
				t.Fatalf("%s with the mark %s gives %q, %v", written, mark, n, err)
			}
		}
	}
}
