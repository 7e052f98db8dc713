// Package files is what the back ends that live in a file have in common.
package files

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"

	"github.com/gofrs/flock"

	"github.com/pawl/pawl/middleware/persist/internal/fault"
	"github.com/pawl/pawl/middleware/persist/storage"
)

// Resolve returns the absolute path, free of links, of a regular file that need
// not exist yet, so that all of its names lead to one lock. Its folder must exist.
func Resolve(path string) (resolved string, exists bool, err error) {
	if path == "" {
		return "", false, errors.New("the path is empty: give the name of a file")
	}
	if path, err = filepath.Abs(path); err != nil {
		return "", false, err
	}
	info, err := os.Stat(path)
	switch {
	case err == nil && !info.Mode().IsRegular():
		return "", false, fault.Errorf(storage.ErrForeign, "%s is a folder or a device: give the name of a file", path)
	case err == nil:
		resolved, err = filepath.EvalSymlinks(path)
		return resolved, true, err
	case !errors.Is(err, fs.ErrNotExist):
		return "", false, err
	}
	if target, err := os.Readlink(path); err == nil {
		return "", false, fault.Errorf(fs.ErrNotExist, "%s is a link to %s, which does not exist: restore that, or remove the link", path, target)
	}
	dir, err := filepath.EvalSymlinks(filepath.Dir(path))
	if err != nil {
		return "", false, fmt.Errorf("cannot use the folder of %s: check the path, or create the folder: %w", path, err)
	}
	return filepath.Join(dir, filepath.Base(path)), false, nil
}

// Existing is [Resolve] for a file that must exist.
func Existing(path string) (string, error) {
	resolved, exists, err := Resolve(path)
	if err == nil && !exists {
		err = fault.Errorf(fs.ErrNotExist, "%s does not exist: check the path", path)
	}
	return resolved, err
}

// Lock makes the caller the only writer of a resolved path, until it calls unlock
// or its process ends. The lock file stays: removing it would race with the next
// writer.
func Lock(path string) (unlock func() error, err error) {
	lock := flock.New(path+".lock", flock.SetPermissions(0o600))
	switch locked, err := lock.TryLock(); {
	case err != nil:
		return nil, fmt.Errorf("cannot lock %s for writing: %w", path, err)
	case !locked:
		return nil, fault.Errorf(storage.ErrInUse, "%s is in use by another writer: stop that program, or open the file with OpenReader", path)
	}
	return lock.Unlock, nil
}

// Create makes a file that only its owner can read, and that appears whole or
// not at all. fill writes it under a temporary name, where it exists and is empty.
func Create(path string, fill func(temp string) error) error {
	f, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+".*.tmp")
	if err != nil {
		return err
	}
	temp := f.Name()
	defer func() { _ = os.Remove(temp) }() // a leftover does no harm
	if err := errors.Join(f.Close(), fill(temp)); err != nil {
		return err
	}
	if err := sync(temp, os.O_RDWR); err != nil {
		return err
	}
	// A link never overwrites, but not every file system has links.
	if os.Link(temp, path) != nil {
		if _, err := os.Lstat(path); err == nil {
			return fault.Errorf(fs.ErrExist, "%s already exists: choose another name, or remove it", path)
		}
		if err := os.Rename(temp, path); err != nil {
			return err
		}
	}
	return SyncFolder(path)
}

// SyncFolder makes the name of a new or renamed file durable.
func SyncFolder(path string) error {
	if runtime.GOOS == "windows" { // which cannot sync a folder
		return nil
	}
	return sync(filepath.Dir(path), os.O_RDONLY)
}

func sync(path string, flag int) error {
	f, err := os.OpenFile(path, flag, 0)
	if err != nil {
		return err
	}
	return errors.Join(f.Sync(), f.Close())
}
