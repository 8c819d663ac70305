package service

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"mxfgateway/config"
)

// A folder is one that a key makes the service write in.
type folder struct{ key, path string }

func folders(c *config.Config) (all []folder) {
	if c.State != "" {
		all = append(all, folder{"state", c.State})
	}
	if c.AsRun != "" {
		all = append(all, folder{"as_run", filepath.Dir(c.AsRun)})
	}
	for _, p := range c.Players {
		for _, o := range p.Outputs {
			if o.SDP != "" {
				all = append(all, folder{"sdp", filepath.Dir(o.SDP)})
			}
		}
	}
	return all
}

// checkFolders makes nothing, and leaves permissions to the service's own user.
func checkFolders(c *config.Config) (warnings []string, err error) {
	for _, f := range folders(c) {
		for path := f.path; path != filepath.Dir(path); path = filepath.Dir(path) {
			if info, fault := os.Stat(path); fault == nil && !info.IsDir() {
				err = errors.Join(err, fmt.Errorf("%s: %s is not a folder", f.key, path))
			}
		}
	}
	for _, path := range c.Media {
		if info, fault := os.Stat(path); fault != nil || !info.IsDir() {
			warnings = append(warnings, fmt.Sprintf("media: there is no folder %s", path))
		}
	}
	return warnings, err
}

func prepareFolders(c *config.Config) error {
	for _, f := range folders(c) {
		if err := os.MkdirAll(f.path, 0o750); err != nil {
			return fmt.Errorf("%s: %w", f.key, err)
		}
	}
	if c.AsRun == "" {
		return nil
	}
	log, err := os.OpenFile(c.AsRun, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o644)
	if err != nil {
		return fmt.Errorf("as_run: %w", err)
	}
	return log.Close()
}
