package repo_test

import (
	"archive/zip"
	"bytes"
	"flag"
	"go/token"
	"go/types"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/gcexportdata"
	"golang.org/x/tools/go/packages"
)

// apiRecord has the export data of each public package, under its import path.
const apiRecord = "testdata/api.zip"

var recordAPI = flag.Bool("record", false, "add what is new in the API to "+apiRecord)

// The record has to match exactly, so that an addition is protected from the day
// that it is made.
func TestTheAPIIsAsRecorded(t *testing.T) {
	present := presentAPI(t)
	var broken, added []string
	for _, change := range apidiff.ModuleChanges(recordedAPI(t), present).Changes {
		if change.Compatible {
			added = append(added, change.Message)
		} else {
			broken = append(broken, change.Message)
		}
	}
	require.Empty(t, broken, "these changes would break programs that use a released Pawl")
	if *recordAPI {
		writeAPI(t, present)
		return
	}
	assert.Empty(t, added, "to keep these for good, run: go test ./e2e/repo -run API -record")
}

func presentAPI(t *testing.T) *apidiff.Module {
	loaded, err := packages.Load(&packages.Config{Dir: root, Mode: packages.NeedName | packages.NeedTypes}, "./...")
	require.NoError(t, err)
	api := &apidiff.Module{Path: strings.TrimSuffix(module, "/")}
	for _, p := range loaded {
		require.Empty(t, p.Errors)
		if folders := strings.Split(p.PkgPath, "/"); p.Name != "main" && !slices.Contains(folders, "internal") && !slices.Contains(folders, "examples") {
			api.Packages = append(api.Packages, p.Types)
		}
	}
	return api
}

func recordedAPI(t *testing.T) *apidiff.Module {
	archive, err := zip.OpenReader(apiRecord)
	require.NoError(t, err)
	defer func() { assert.NoError(t, archive.Close()) }()
	api := &apidiff.Module{Path: strings.TrimSuffix(module, "/")}
	for _, file := range archive.File {
		data, err := file.Open()
		require.NoError(t, err)
		p, err := gcexportdata.Read(data, token.NewFileSet(), map[string]*types.Package{}, file.Name)
		require.NoError(t, err)
		require.NoError(t, data.Close())
		api.Packages = append(api.Packages, p)
	}
	return api
}

func writeAPI(t *testing.T, api *apidiff.Module) {
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for _, p := range api.Packages {
		w, err := archive.Create(p.Path())
		require.NoError(t, err)
		require.NoError(t, gcexportdata.Write(w, token.NewFileSet(), p)) // an empty set leaves out this machine's paths
	}
	require.NoError(t, archive.Close())
	require.NoError(t, os.WriteFile(apiRecord, data.Bytes(), 0o600))
}
