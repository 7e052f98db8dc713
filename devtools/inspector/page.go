package inspector

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"encoding/json"
	"io/fs"
	"net/http"
	"net/url"
	"path"
	"strings"
)

//go:embed assets
var assets embed.FS

// mediaTypes is fixed, since the system's table is often wrong about scripts.
var mediaTypes = map[string]string{
	".js":  "text/javascript; charset=utf-8",
	".css": "text/css; charset=utf-8",
	".svg": "image/svg+xml",
}

// servePage serves one of the page's files, or with no name the page.
func servePage(w http.ResponseWriter, r *http.Request, file string) error {
	if r.Method != http.MethodGet && r.Method != http.MethodHead {
		return wrongMethod(w, "GET, HEAD")
	}
	if file != "" {
		data, err := assets.ReadFile("assets/" + file)
		mediaType, known := mediaTypes[path.Ext(file)]
		if err != nil || !known {
			return refuse(http.StatusNotFound, "there is no file named %.40q: reload the page", file)
		}
		return write(w, mediaType, data)
	}
	page, err := assets.ReadFile("assets/index.html")
	if err != nil {
		return err
	}
	imports, err := importMap(r)
	if err != nil {
		return err
	}
	sum := sha256.Sum256(imports)
	w.Header().Set("Content-Security-Policy", "default-src 'none'; "+
		"script-src 'self' 'sha256-"+base64.StdEncoding.EncodeToString(sum[:])+"'; "+
		"style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; "+
		"frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'")
	return write(w, "text/html; charset=utf-8", bytes.Replace(page, []byte(`{"imports":{}}`), imports, 1))
}

// importMap turns a module's import of "./dom.js" into the page's own path with
// "?file=dom.js". That path is the only one known to reach the handler. It is
// written relative to itself, so that a proxy may add a prefix.
func importMap(r *http.Request) ([]byte, error) {
	asked, err := url.ParseRequestURI(r.RequestURI) // as it was before any StripPrefix
	if err != nil {
		asked = r.URL
	}
	own := asked.EscapedPath()
	own = own[strings.LastIndexByte(own, '/')+1:]

	modules, err := fs.Glob(assets, "assets/*.js")
	if err != nil {
		return nil, err
	}
	imports := map[string]string{}
	for _, module := range modules {
		imports["./"+path.Base(module)] = "./" + own + "?file=" + path.Base(module)
	}
	return json.Marshal(map[string]map[string]string{"imports": imports}) // which escapes < and >
}
