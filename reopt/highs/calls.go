package highs

import (
	"encoding/binary"
	"math"
)

// A function is the minified export name of a function of HiGHS's C API, as
// build/highs.js of the npm package maps it.
type function string

const (
	fnConstructors      function = "v"
	fnMalloc            function = "uc"
	fnFree              function = "tc"
	fnCreate            function = "F"
	fnDestroy           function = "G"
	fnRun               function = "N"
	fnSetBoolOption     function = "ia"
	fnSetIntOption      function = "ja"
	fnSetDoubleOption   function = "ka"
	fnSetStringOption   function = "la"
	fnGetIntInfo        function = "Aa"
	fnGetDoubleInfo     function = "Ba"
	fnGetSolution       function = "Ea"
	fnGetBasis          function = "Fa"
	fnGetModelStatus    function = "Ga"
	fnGetDualRay        function = "Ha"
	fnGetObjectiveValue function = "Ka"
	fnSetBasis          function = "Sa"
	fnSetSolution       function = "Va"
	fnZeroAllClocks     function = "$a"
	fnAddCols           function = "bb"
	fnAddRows           function = "fb"
	fnSetIntegrality    function = "mb"
	fnClearIntegrality  function = "ob"
	fnChangeCostsBySet  function = "rb"
	fnChangeBoundsBySet function = "vb"
	fnDeleteRowsBySet   function = "Tb"
)

// A request is a batch of C calls on one Highs object, so that a round of
// changes and its solve cost one trip to the child.
type request struct {
	Serial uint64
	// Fresh replaces the Highs object first.
	Fresh bool
	Calls []call
}

type call struct {
	Function function
	// Args follow the Highs pointer.
	Args []argument
	// Checked makes an error status fail the request.
	Checked bool
}

// An argument is a pointer to a copy of In, or to Out bytes that are handed
// back, or else Value.
type argument struct {
	Value uint64
	In    []byte
	Out   int
}

type reply struct {
	Results []result
	Memory  int64
	Failure string
}

type result struct {
	Value uint64
	Out   [][]byte
}

func checked(f function, args ...argument) call { return call{f, args, true} }
func query(f function, args ...argument) call   { return call{f, args, false} }

func intArg(v int) argument       { return argument{Value: uint64(uint32(v))} }
func floatArg(v float64) argument { return argument{Value: math.Float64bits(v)} }
func stringArg(s string) argument { return argument{In: append([]byte(s), 0)} }
func outInts(n int) argument      { return argument{Out: 4 * max(n, 1)} }
func outFloats(n int) argument    { return argument{Out: 8 * max(n, 1)} }

// null is a null pointer.
var null argument

func intsArg[T ~int8 | ~int32](values []T) argument {
	b := make([]byte, 4*len(values))
	for i, v := range values {
		binary.LittleEndian.PutUint32(b[4*i:], uint32(v))
	}
	return argument{In: b}
}

func floatsArg(values []float64) argument {
	b := make([]byte, 8*len(values))
	for i, v := range values {
		binary.LittleEndian.PutUint64(b[8*i:], math.Float64bits(v))
	}
	return argument{In: b}
}

func toInts[T ~int8 | ~int32](b []byte, n int) []T {
	values := make([]T, n)
	for i := range values {
		values[i] = T(binary.LittleEndian.Uint32(b[4*i:]))
	}
	return values
}

func toFloats(b []byte, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = math.Float64frombits(binary.LittleEndian.Uint64(b[8*i:]))
	}
	return values
}

func intOption(name string, v int) call {
	return checked(fnSetIntOption, stringArg(name), intArg(v))
}

func floatOption(name string, v float64) call {
	return checked(fnSetDoubleOption, stringArg(name), floatArg(v))
}

func stringOption(name, v string) call {
	return checked(fnSetStringOption, stringArg(name), stringArg(v))
}
