package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"strings"
	"testing"
)

func compile(t *testing.T, source string) []*types.Package {
	t.Helper()
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "p.go", "package p; "+source, 0)
	if err != nil {
		t.Fatal(err)
	}
	p, err := new(types.Config).Check("example.com/p", files, []*ast.File{file}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return []*types.Package{p}
}

func TestStoredAPIShowsBreaks(t *testing.T) {
	stored, err := encode(compile(t, "type T struct{ A, b int }; func F(T) {}"))
	if err != nil {
		t.Fatal(err)
	}
	old, err := decode(stored)
	if err != nil {
		t.Fatal(err)
	}
	for source, want := range map[string]string{
		"type T struct{ A, B int }; func F(T) {}; func G() {}": "",
		"type T struct{ A int }":                               "F: removed",
		"type T struct{ A int; b []int }; func F(T) {}":        "comparable",
	} {
		got := strings.Join(incompatibilities(old, compile(t, source)), "\n")
		if !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s gives %q, want %q", source, got, want)
		}
	}
	if len(incompatibilities(old, nil)) == 0 {
		t.Error("a removed package passes")
	}
}
