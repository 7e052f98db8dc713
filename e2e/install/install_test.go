// Package install_test gets Pawl as a user does, into a module outside the checkout.
package install_test

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/mod/module"
	"golang.org/x/mod/zip"

	"github.com/pawl/pawl/e2e/internal/need"
)

const (
	root       = "../.."
	modulePath = "github.com/pawl/pawl"
)

// shell runs programs in one folder, with more in the environment.
type shell struct {
	t   *testing.T
	dir string
	env []string
}

func (s shell) run(name string, args ...string) string {
	s.t.Helper()
	cmd := exec.CommandContext(s.t.Context(), name, args...)
	var stderr strings.Builder
	cmd.Dir, cmd.Env, cmd.Stderr = s.dir, append(os.Environ(), s.env...), &stderr
	out, err := cmd.Output()
	require.NoError(s.t, err, "%s\n%s", cmd, &stderr)
	return string(out)
}

func write(t *testing.T, path string, data []byte) {
	t.Helper()
	require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
	require.NoError(t, os.WriteFile(path, data, 0o600))
}

func fileURL(path string) string { return "file:///" + strings.TrimPrefix(filepath.ToSlash(path), "/") }

// newRepository commits the checkout as it stands, saved or not, to a new repository.
func newRepository(t *testing.T) shell {
	git := shell{t, t.TempDir(), []string{"GIT_CONFIG_GLOBAL=" + os.DevNull}}
	require.NoError(t, fs.WalkDir(os.DirFS(root), ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && (path == ".git" || path == ".ci/bin"):
			return fs.SkipDir
		case !entry.Type().IsRegular() || path == ".git":
			return nil
		}
		data, err := os.ReadFile(filepath.Join(root, path))
		write(t, filepath.Join(git.dir, path), data)
		return err
	}))
	git.run("git", "init")
	git.run("git", "add", ".")
	git.run("git", "-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-m", "Release")
	return git
}

// newProxy returns the URL of a module proxy that has the repository as one version.
func newProxy(t *testing.T, repository, version string) string {
	proxy := t.TempDir()
	dir := filepath.Join(proxy, modulePath, "@v")
	goMod, err := os.ReadFile(filepath.Join(repository, "go.mod"))
	require.NoError(t, err)
	write(t, filepath.Join(dir, "list"), []byte(version+"\n"))
	write(t, filepath.Join(dir, version+".info"), []byte(`{"Version":"`+version+`"}`))
	write(t, filepath.Join(dir, version+".mod"), goMod)
	f, err := os.Create(filepath.Join(dir, version+".zip"))
	require.NoError(t, err)
	require.NoError(t, zip.CreateFromVCS(f, module.Version{Path: modulePath, Version: version}, repository, "HEAD", ""))
	require.NoError(t, f.Close())
	return fileURL(proxy)
}

func TestAUserCanInstallIt(t *testing.T) {
	need.Program(t, "git")
	git := newRepository(t)
	git.run("git", "tag", "v0.0.2")

	// The dependencies come from this machine's module cache, so the user needs no network.
	checkout := shell{t, root, []string{"GOWORK=off"}}
	checkout.run("go", "mod", "download")
	dependencies := fileURL(filepath.Join(strings.TrimSpace(checkout.run("go", "env", "GOMODCACHE")), "cache", "download"))
	// With -trimpath the build cache serves, though the module cache is new.
	common := []string{"GOWORK=off", "GOSUMDB=off", "GOPRIVATE=", "GOFLAGS=-modcacherw -trimpath", "CGO_ENABLED=0", "GOMODCACHE=" + t.TempDir()}

	for _, source := range []struct {
		name, version string
		env           []string
	}{
		{"module zip", "v0.0.1", []string{"GONOPROXY=none", "GOPROXY=" + newProxy(t, git.dir, "v0.0.1") + "," + dependencies}},
		{"git URL", "v0.0.2", []string{
			"GONOPROXY=" + modulePath, "GOPROXY=" + dependencies, "GIT_ALLOW_PROTOCOL=file", "GIT_CONFIG_GLOBAL=" + os.DevNull,
			"GIT_CONFIG_COUNT=1", "GIT_CONFIG_KEY_0=url." + fileURL(git.dir) + ".insteadOf", "GIT_CONFIG_VALUE_0=https://" + modulePath,
		}},
	} {
		t.Run(source.name, func(t *testing.T) {
			bin := t.TempDir()
			user := shell{t, t.TempDir(), append(append(source.env, common...), "GOBIN="+bin)}
			require.NoError(t, os.CopyFS(user.dir, os.DirFS("testdata/counter")))
			user.run("go", "mod", "init", "example.com/counter")
			user.run("go", "get", modulePath+"@latest")
			user.run("go", "get", ".")
			assert.Equal(t, modulePath+" "+source.version+"\n", user.run("go", "list", "-m", modulePath))
			assert.Equal(t, "0\n1\n", user.run("go", "run", "."))
			assert.Equal(t, "1\n2\n", user.run("go", "run", "."))

			user.run("go", "install", modulePath+"/cmd/pawl@latest", modulePath+"/cmd/pawlvet@latest")
			assert.Equal(t, 2, strings.Count(user.run(filepath.Join(bin, "pawl"), "log", "app.db"), `{"By":1}`))
			assert.Empty(t, user.run(filepath.Join(bin, "pawlvet"), "./..."))
		})
	}
}
