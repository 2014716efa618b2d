package web

import (
	"embed"
	"fmt"
	"io/fs"
	"mime"
	"net/http"
	"path"

	"github.com/reoptd/reoptd/internal/kinds"
)

//go:embed static
var static embed.FS

// handleFiles serves the frame in /static/, and each kind's assets in a folder of
// its name below that.
func handleFiles(mux *http.ServeMux) {
	mux.Handle("GET /{$}", file(static, "static/index.html"))
	handleFolder(mux, "/", static, "static/*")
	for _, kind := range kinds.All {
		if kind.Assets != nil {
			handleFolder(mux, "/static/"+kind.Name+"/", kind.Assets, "*")
		}
	}
	mux.Handle("GET /static/kinds.js", route(func(*http.Request) (*reply, error) {
		return fileReply("kinds.js", kindsModule()), nil
	}))
}

func handleFolder(mux *http.ServeMux, prefix string, files fs.FS, pattern string) {
	names, _ := fs.Glob(files, pattern) // the pattern is well formed
	for _, name := range names {
		mux.Handle("GET "+prefix+name, file(files, name))
	}
}

// kindsModule writes the script that maps each kind's name to its scene.
func kindsModule() []byte {
	module := []byte("export const SCENES = new Map();\n")
	for i, kind := range kinds.All {
		source := "./json.js"
		if kind.Assets != nil {
			source = "./" + kind.Name + "/page.js"
		}
		module = fmt.Appendf(module, "import Scene%d from %q;\nSCENES.set(%q, Scene%[1]d);\n", i, source, kind.Name)
	}
	return module
}

func file(files fs.FS, name string) route {
	return func(*http.Request) (*reply, error) {
		body, err := fs.ReadFile(files, name)
		return fileReply(name, body), err
	}
}

func fileReply(name string, body []byte) *reply {
	contentType := mime.TypeByExtension(path.Ext(name))
	if path.Ext(name) == ".js" {
		// Browsers are strict about a module's type, and some systems' tables are wrong.
		contentType = "text/javascript; charset=utf-8"
	}
	return newReply(contentType, body).taggedBy(body)
}
