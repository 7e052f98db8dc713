package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

// createFile makes a new file that appears whole or not at all, and never in
// place of another. write makes it under a temporary name, in a folder of its
// own that is then removed with any side files.
func createFile(ctx context.Context, path string, write func(temp string) error) error {
	if err := checkNewName(path); err != nil {
		return err
	}
	folder, err := os.MkdirTemp(filepath.Dir(path), ".pawl-*")
	if err != nil {
		return fmt.Errorf("cannot create %s: %w: check its folder", path, errors.Unwrap(err))
	}
	defer func() { _ = os.RemoveAll(folder) }() // a leftover does no harm
	temp := filepath.Join(folder, filepath.Base(path))
	if err := write(temp); err != nil {
		return err
	}
	if err := errors.Join(syncPath(temp, os.O_RDWR), ctx.Err()); err != nil {
		return err
	}
	// A link never overwrites, but not every file system has links.
	if os.Link(temp, path) != nil {
		if err := checkNewName(path); err != nil {
			return err
		}
		if err := os.Rename(temp, path); err != nil {
			return err
		}
	}
	if runtime.GOOS == "windows" { // which cannot sync a folder
		return nil
	}
	return syncPath(filepath.Dir(path), os.O_RDONLY)
}

// checkNewName refuses a name that is taken, or that SQLite would connect with
// another file.
func checkNewName(path string) error {
	if path == "" || isURL(path) || path == "-" || os.IsPathSeparator(path[len(path)-1]) {
		return usagef("%q is not the name of a file: give a name for the new file", path)
	}
	if info, err := os.Lstat(path); err == nil && info.IsDir() {
		return fmt.Errorf("%s is a folder: give a name for the new file", path)
	} else if !errors.Is(err, fs.ErrNotExist) {
		if err != nil {
			return err
		}
		return fmt.Errorf("%s already exists, and pawl never overwrites: choose another name, or move it away", path)
	}
	if info, err := os.Stat(path + "-wal"); err == nil && info.Size() > 0 {
		return fmt.Errorf("%s-wal, the log of an earlier journal, would corrupt the new file: choose another name, or move it away", path)
	}
	for _, suffix := range []string{"-wal", "-shm", "-journal", ".lock"} {
		if owner, ok := strings.CutSuffix(path, suffix); ok {
			if info, err := os.Stat(owner); err == nil && !info.IsDir() {
				return fmt.Errorf("%s would be taken for a side file of %s: choose another name", path, owner)
			}
		}
	}
	return nil
}

func syncPath(path string, flag int) error {
	f, err := os.OpenFile(path, flag, 0)
	if err != nil {
		return err
	}
	return errors.Join(f.Sync(), f.Close())
}
