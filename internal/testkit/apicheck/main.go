// Command apicheck fails if the Go API in the current folder would break a program
// written against the last release.
//
// The release's API is stored beside this file as compiler export data, so the check
// needs no git history. To hold a new release, run this in a checkout of it:
//
//	go run ./internal/testkit/apicheck -record internal/testkit/apicheck/released.zip
package main

import (
	"archive/zip"
	"bytes"
	_ "embed"
	"errors"
	"flag"
	"fmt"
	"go/token"
	"go/types"
	"io/fs"
	"os"
	"slices"
	"strings"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/gcexportdata"
	"golang.org/x/tools/go/packages"
)

//go:embed released.zip
var released []byte

func main() {
	recordTo := flag.String("record", "", "store the current API in this `file` instead of checking it")
	flag.Parse()
	if err := run(*recordTo); err != nil {
		fmt.Fprintln(os.Stderr, "apicheck:", err)
		os.Exit(1)
	}
}

func run(recordTo string) error {
	current, err := publicPackages()
	if err != nil {
		return err
	}
	if recordTo != "" {
		data, err := encode(current)
		if err != nil {
			return err
		}
		return os.WriteFile(recordTo, data, 0o644)
	}
	old, err := decode(released)
	if err != nil {
		return fmt.Errorf("reading the released API: %w", err)
	}
	if breaks := incompatibilities(old, current); len(breaks) > 0 {
		return fmt.Errorf("these changes break programs written against the release:\n  %s", strings.Join(breaks, "\n  "))
	}
	fmt.Printf("the API of all %d released packages holds\n", len(old))
	return nil
}

// publicPackages type-checks the packages that another module can import.
func publicPackages() ([]*types.Package, error) {
	listed, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedFiles}, "./...")
	if err != nil {
		return nil, err
	}
	var paths []string
	for _, p := range listed {
		if p.Name != "main" && len(p.GoFiles) > 0 && !slices.Contains(strings.Split(p.PkgPath, "/"), "internal") {
			paths = append(paths, p.PkgPath)
		}
	}
	loaded, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes}, paths...)
	if err != nil {
		return nil, err
	}
	if packages.PrintErrors(loaded) > 0 {
		return nil, errors.New("the packages do not compile")
	}
	var public []*types.Package
	for _, p := range loaded {
		public = append(public, p.Types)
	}
	slices.SortFunc(public, func(a, b *types.Package) int { return strings.Compare(a.Path(), b.Path()) })
	return public, nil
}

func incompatibilities(old, current []*types.Package) (breaks []string) {
	for _, was := range old {
		i := slices.IndexFunc(current, func(p *types.Package) bool { return p.Path() == was.Path() })
		if i < 0 {
			breaks = append(breaks, was.Path()+": removed")
			continue
		}
		for _, change := range apidiff.Changes(was, current[i]).Changes {
			if !change.Compatible {
				breaks = append(breaks, was.Path()+": "+change.Message)
			}
		}
	}
	return breaks
}

// encode makes a zip archive with a file for each package, named by its import path.
func encode(api []*types.Package) ([]byte, error) {
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for _, p := range api {
		file, err := archive.Create(p.Path())
		if err != nil {
			return nil, err
		}
		// Having no file set leaves the builder's paths out.
		if err := gcexportdata.Write(file, nil, p); err != nil {
			return nil, err
		}
	}
	err := archive.Close()
	return data.Bytes(), err
}

func decode(data []byte) (api []*types.Package, err error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, err
	}
	for _, file := range archive.File {
		content, err := fs.ReadFile(archive, file.Name)
		if err != nil {
			return nil, err
		}
		p, err := gcexportdata.Read(bytes.NewReader(content), token.NewFileSet(), map[string]*types.Package{}, file.Name)
		if err != nil {
			return nil, err
		}
		api = append(api, p)
	}
	return api, nil
}
