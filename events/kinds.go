package events

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
)

// A kind reads and writes the JSON form of one sort of field. Parse is given a
// value whose syntax has been checked.
type kind[T any] struct {
	parse  func(raw []byte) (T, error)
	write  func(out []byte, v T) []byte
	absent func(v T) bool
}

var (
	idKind    = scalar(parseID, appendString)
	keyKind   = scalar(parseKey, appendString)
	nameKind  = scalar(parseName, appendString)
	labelKind = pointerTo(scalar(parseLabel, appendString))

	bytesKind = kind[[]byte]{parseBase64, appendBase64, isNil[byte]}

	boolKind          = scalar(parseBool, strconv.AppendBool)
	optionalBoolKind  = pointerTo(boolKind)
	countKind         = integerUpTo(math.MaxInt32)
	optionalCountKind = pointerTo(countKind)
	decimalsKind      = pointerTo(integerUpTo(MaxDecimals))
	directionKind     = scalar(parseDirection, func(out []byte, d Direction) []byte { return appendString(out, string(d)) })

	floatKind      = scalar(parseFloat, appendFloat)
	coordinateKind = pointerTo(floatKind)
	floatsKind     = listOf(floatKind)
	pointsKind     = listOf(scalar(parsePoint, func(out []byte, p [2]float64) []byte { return floatsKind.write(out, p[:]) }))

	amountKind   = scalar(parseAmount, appendDecimal)
	costKind     = scalar(parseCost, appendDecimal)
	amountsKind  = mapOf(amountKind)
	recoveryKind = kind[RecoveryCost]{parseRecovery, appendRecovery, func(r RecoveryCost) bool { return r.All == "" && r.ByScenario == nil }}

	idsKind       = listOf(idKind)
	layersKind    = listOf(idsKind)
	scenariosKind = mapOf(idsKind)
	customersKind = kind[[]string]{parseCustomers, idsKind.write, idsKind.absent}
)

func wrongValue(want string, raw []byte) error {
	return fmt.Errorf("want %s, found %s", want, clip(string(bytes.ToValidUTF8(raw[:min(len(raw), 64)], nil))))
}

func scalar[T comparable](parse func([]byte) (T, error), write func([]byte, T) []byte) kind[T] {
	var zero T
	return kind[T]{parse, write, func(v T) bool { return v == zero }}
}

func pointerTo[T any](k kind[T]) kind[*T] {
	return scalar(
		func(raw []byte) (*T, error) {
			v, err := k.parse(raw)
			return &v, err
		},
		func(out []byte, v *T) []byte { return k.write(out, *v) },
	)
}

func listOf[T any](k kind[T]) kind[[]T] {
	item := func(raw []byte, at int) (v T, end int, err error) {
		end, err = scanValue(raw, at, 0)
		if err == nil {
			v, err = k.parse(raw[at:end])
		}
		return v, end, err
	}
	return kind[[]T]{
		parse:  func(raw []byte) ([]T, error) { return parseList(raw, item) },
		write:  func(out []byte, list []T) []byte { return appendList(out, list, k.write) },
		absent: isNil[T],
	}
}

func isNil[T any](list []T) bool { return list == nil }

func parseList[T any](raw []byte, item func(raw []byte, at int) (T, int, error)) ([]T, error) {
	if raw[0] != '[' {
		return nil, wrongValue("a list", raw)
	}
	list := []T{}
	_, err := scanArray(raw, 0, func(at int) (int, error) {
		v, end, err := item(raw, at)
		if err != nil {
			return 0, fmt.Errorf("item %d: %w", len(list)+1, err)
		}
		list = append(list, v)
		return end, nil
	}, 0)
	return list, err
}

func appendList[T any](out []byte, list []T, write func([]byte, T) []byte) []byte {
	out = append(out, '[')
	for i, v := range list {
		if i > 0 {
			out = append(out, ',')
		}
		out = write(out, v)
	}
	return append(out, ']')
}

func mapOf[T any](k kind[T]) kind[map[string]T] {
	return kind[map[string]T]{
		parse: func(raw []byte) (map[string]T, error) { return parseMap(raw, k) },
		write: func(out []byte, m map[string]T) []byte {
			out = append(out, '{')
			for i, name := range slices.Sorted(maps.Keys(m)) {
				if i > 0 {
					out = append(out, ',')
				}
				out = k.write(append(appendString(out, name), ':'), m[name])
			}
			return append(out, '}')
		},
		absent: func(m map[string]T) bool { return m == nil },
	}
}

func parseMap[T any](raw []byte, k kind[T]) (map[string]T, error) {
	if raw[0] != '{' {
		return nil, wrongValue("an object", raw)
	}
	var members []member
	if _, err := scanObject(raw, 0, 0, &members); err != nil {
		return nil, err
	}
	m := make(map[string]T, len(members))
	for _, entry := range members {
		name, err := parseID(entry.name)
		if err != nil {
			return nil, err
		}
		if _, repeated := m[name]; repeated {
			return nil, fmt.Errorf("%s is given twice", quote(name))
		}
		m[name], err = k.parse(entry.value)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", quote(name), err)
		}
	}
	return m, nil
}

func isNumber(raw []byte) bool { return raw[0] == '-' || ('0' <= raw[0] && raw[0] <= '9') }

func parseText(raw []byte, limit int) (string, error) {
	if raw[0] != '"' {
		return "", wrongValue("a string", raw)
	}
	s, err := unquote(raw)
	if err != nil {
		return "", err
	}
	return within(s, limit)
}

func within(s string, limit int) (string, error) {
	if len(s) > limit {
		return "", fmt.Errorf("the text has %d bytes; the limit is %d", len(s), limit)
	}
	return s, nil
}

func isWord(raw []byte, word string) bool {
	s, _ := parseText(raw, MaxText)
	return s == word
}

func parseLabel(raw []byte) (string, error) { return parseText(raw, maxLabel) }

func parseKey(raw []byte) (string, error) {
	if raw[0] == '"' {
		return parseText(raw, MaxText)
	}
	if !isNumber(raw) || skipDigits(raw, 1) != len(raw) {
		return "", wrongValue("a string or an integer", raw)
	}
	return within(string(raw), MaxText)
}

func parseID(raw []byte) (string, error) {
	s, err := parseKey(raw)
	if err == nil && s == "" {
		err = CheckID(s)
	}
	return s, err
}

func parseName(raw []byte) (string, error) {
	s, err := parseText(raw, MaxText)
	if err == nil {
		err = CheckName(s)
	}
	return s, err
}

func parseBase64(raw []byte) ([]byte, error) {
	s, err := parseText(raw, MaxBytes)
	if err != nil {
		return nil, err
	}
	return base64.StdEncoding.DecodeString(s)
}

func appendBase64(out, data []byte) []byte {
	return append(base64.StdEncoding.AppendEncode(append(out, '"'), data), '"')
}

func parseBool(raw []byte) (bool, error) {
	if raw[0] != 't' && raw[0] != 'f' {
		return false, wrongValue("true or false", raw)
	}
	return raw[0] == 't', nil
}

func integerUpTo(limit int) kind[int] {
	return scalar(
		func(raw []byte) (int, error) {
			// Producers that hold all numbers as floats write 2.0 for 2.
			v, err := parseFloat(raw)
			if err != nil || v != math.Trunc(v) || v < 0 || v > float64(limit) {
				return 0, wrongValue(fmt.Sprintf("a whole number from 0 to %d", limit), raw)
			}
			return int(v), nil
		},
		func(out []byte, v int) []byte { return strconv.AppendInt(out, int64(v), 10) },
	)
}

func parseDirection(raw []byte) (Direction, error) {
	s, _ := parseText(raw, MaxText)
	if d := Direction(s); d == FromRoot || d == ToRoot {
		return d, nil
	}
	return "", wrongValue(`"from" or "to"`, raw)
}

func parseFloat(raw []byte) (float64, error) {
	v, err := strconv.ParseFloat(string(raw), 64)
	if err != nil {
		return 0, wrongValue("a finite number", raw)
	}
	return v, nil
}

// appendFloat quotes what JSON has no number for.
func appendFloat(out []byte, v float64) []byte {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return appendString(out, fmt.Sprint(v))
	}
	return strconv.AppendFloat(out, v, 'g', -1, 64)
}

func parsePoint(raw []byte) ([2]float64, error) {
	xy, err := floatsKind.parse(raw)
	if err != nil || len(xy) != 2 {
		return [2]float64{}, wrongValue("a point [x,y]", raw)
	}
	return [2]float64(xy), nil
}

func parseAmount(raw []byte) (Decimal, error) {
	if !isNumber(raw) {
		return "", wrongValue("a number", raw)
	}
	d := Decimal(raw)
	if d.negative() {
		return "", fmt.Errorf("%s is negative", clip(string(d)))
	}
	return d, nil
}

func parseCost(raw []byte) (Decimal, error) {
	switch {
	case isNumber(raw):
		return parseAmount(raw)
	case isWord(raw, string(Inf)):
		return Inf, nil
	}
	return "", wrongValue(`a number or "inf"`, raw)
}

// appendDecimal quotes what is no number, so the output is always JSON.
func appendDecimal(out []byte, d Decimal) []byte {
	if end, ok := scanNumber(string(d), 0); ok && end == len(d) {
		return append(out, d...)
	}
	return appendString(out, string(d))
}

func parseRecovery(raw []byte) (r RecoveryCost, err error) {
	if raw[0] == '{' {
		r.ByScenario, err = amountsKind.parse(raw)
	} else {
		r.All, err = parseAmount(raw)
	}
	return r, err
}

func appendRecovery(out []byte, r RecoveryCost) []byte {
	if r.ByScenario != nil {
		return amountsKind.write(out, r.ByScenario)
	}
	return appendDecimal(out, r.All)
}

func parseCustomers(raw []byte) ([]string, error) {
	switch {
	case raw[0] == '[':
		return idsKind.parse(raw)
	case isWord(raw, "all"):
		return nil, nil
	}
	return nil, wrongValue(`"all" or a list of nodes`, raw)
}
