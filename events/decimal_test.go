package events

import (
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

func checkScale(t *testing.T, text string, decimals int) {
	t.Helper()
	exact, _ := new(big.Rat).SetString(text)
	scale, _ := new(big.Rat).SetString("1e" + strconv.Itoa(decimals))
	exact.Add(exact.Mul(exact, scale), big.NewRat(1, 2))
	want := new(big.Int).Quo(exact.Num(), exact.Denom())
	got, err := Decimal(text).Scale(decimals)
	if want.IsInt64() && (err != nil || got != want.Int64()) || !want.IsInt64() && !errors.Is(err, ErrTooLarge) {
		t.Fatalf("%s at %d decimals: got %d, %v; want %s", text, decimals, got, err, want)
	}
}

func TestScaleAgreesWithBig(t *testing.T) {
	for _, text := range []string{"0", "-0.0", "-0e5", "0.5", "0.49999999999999999999", "5e-1", "5e-2", "0.000000000000000000000001e24",
		"9223372036854775807", "9223372036854775807.4", "9223372036854775807.5", "9223372036854775808", "9223372.036854775807"} {
		for decimals := range MaxDecimals + 1 {
			checkScale(t, text, decimals)
		}
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 20_000 {
		text := strconv.FormatUint(random.Uint64()>>random.IntN(90), 10)
		if random.IntN(3) > 0 {
			text += "."
			for range 1 + random.IntN(20) {
				text += string("00459991"[random.IntN(8)])
			}
		}
		if random.IntN(2) == 0 {
			text += []string{"e", "E+", "e-", "E-0"}[random.IntN(4)] + strconv.Itoa(random.IntN(25))
		}
		checkScale(t, text, random.IntN(MaxDecimals+1))
	}
}

func TestScaleWithAbsurdExponents(t *testing.T) {
	huge := Decimal(strings.Repeat("9", 30))
	for _, zero := range []Decimal{"0e" + huge, "7e-" + huge} {
		if got, err := zero.Scale(6); got != 0 || err != nil {
			t.Errorf("%s: got %d, %v", zero, got, err)
		}
	}
	if _, err := ("1e" + huge).Scale(6); !errors.Is(err, ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}

func TestScaleRefuses(t *testing.T) {
	for _, d := range []Decimal{"", Inf, "-1", "-1e-30", "1.", ".5", "+1", "01", "1e", "1 ", "1,5", "0x10"} {
		if got, err := d.Scale(6); err == nil || errors.Is(err, ErrTooLarge) {
			t.Errorf("%q: got %d, %v", d, got, err)
		}
	}
}

func TestFormatUnitsAgreesWithBig(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 5000 {
		units, decimals := random.Int64()>>random.IntN(70), random.IntN(MaxDecimals+1)
		want := big.NewRat(units, int64(math.Pow10(decimals))).FloatString(MaxDecimals)
		want = strings.TrimSuffix(strings.TrimRight(want, "0"), ".")
		got := FormatUnits(units, decimals)
		if back, err := got.Scale(decimals); string(got) != want || back != units || err != nil {
			t.Fatalf("%d at %d decimals: got %s, want %s; scaled back to %d, %v", units, decimals, got, want, back, err)
		}
	}
}
