package dot

import (
	"bytes"
	"fmt"

	"github.com/reoptd/reoptd/formats/internal/source"
)

// A dotScope is an open brace.
type dotScope struct {
	commas   []int
	hasEdges bool
}

// prepareDOT bounds the nesting and the edges, on which the parser recurses,
// and rewrites two forms that Graphviz takes and the parser does not: the
// commas of {a, b} and the joined string "a" + "b". Lines keep their numbers.
// With an error it returns the line.
func prepareDOT(data []byte) (out []byte, line int, err error) {
	data = append(data, '\n') // the parser wants a last comment ended
	out = make([]byte, 0, len(data))
	var (
		scopes      []dotScope
		edges       int
		inBrackets  bool
		joinedLines int // line endings dropped from a join, to be put back
	)
	fail := func(at int, err error) ([]byte, int, error) {
		return nil, 1 + bytes.Count(data[:min(at, len(data)-1)], []byte("\n")), err
	}
	for i := 0; i < len(data); {
		end := dotTokenEnd(data, i)
		if end > len(data) {
			return fail(i, fmt.Errorf("%w, or the string or comment that starts here is not closed", source.ErrTruncated))
		}
		token := data[i:end]
		switch top := len(scopes) - 1; {
		case token[0] == '"':
			for {
				rest, plus := bytes.CutPrefix(bytes.TrimLeft(data[end:], " \t\n"), []byte("+"))
				next := len(data) - len(bytes.TrimLeft(rest, " \t\n"))
				if !plus || next == len(data) || data[next] != '"' || dotTokenEnd(data, next) > len(data) {
					break
				}
				out = append(out, token[:len(token)-1]...)
				joinedLines += bytes.Count(data[end:next], []byte("\n"))
				end = dotTokenEnd(data, next)
				token = data[next+1 : end]
			}
		case token[0] == '{':
			scopes = append(scopes, dotScope{})
			if len(scopes) > source.MaxNesting {
				return fail(i, fmt.Errorf("subgraphs are nested deeper than the limit of %d", source.MaxNesting))
			}
		case top < 0:
		case token[0] == '}':
			for _, comma := range scopes[top].commas {
				if !scopes[top].hasEdges {
					out[comma] = ' '
				}
			}
			scopes = scopes[:top]
		case token[0] == '[', token[0] == ']':
			inBrackets = token[0] == '['
		case token[0] == ',' && !inBrackets:
			scopes[top].commas = append(scopes[top].commas, len(out))
		case token[0] == '-' && len(token) == 2:
			scopes[top].hasEdges = true
			edges++
			if edges > maxDOTArcs {
				return fail(i, errDOTSize)
			}
		}
		out = append(out, token...)
		for ; joinedLines > 0; joinedLines-- {
			out = append(out, '\n')
		}
		i = end
	}
	if len(scopes) > 0 {
		return fail(len(data)-2, fmt.Errorf("%w, or a closing brace is missing", source.ErrTruncated))
	}
	return out, 0, nil
}

// dotTokenEnd returns the end of the string, comment or edge operator at i, or
// else i+1. For one that is never closed, it is past the end of data.
func dotTokenEnd(data []byte, i int) int {
	starts := func(prefix string) bool { return bytes.HasPrefix(data[i:], []byte(prefix)) }
	switch {
	case starts(`"`):
		return source.ClosingQuote(data, i) + 1
	case starts("#"), starts("//"):
		return i + bytes.IndexByte(data[i:], '\n')
	case starts("/*"):
		if n := bytes.Index(data[i+2:], []byte("*/")); n >= 0 {
			return i + n + 4
		}
		return len(data) + 1
	case starts("--"), starts("->"):
		return i + 2
	case starts("<"):
		for depth := 0; i < len(data); i++ {
			if data[i] == '<' {
				depth++
			} else if data[i] == '>' {
				depth--
				if depth == 0 {
					break
				}
			}
		}
	}
	return i + 1
}
