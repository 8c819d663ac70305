package config_test

import (
	"encoding/json"
	"testing"

	"mxfgateway/config"
)

// FuzzRequest holds that an item survives being saved.
func FuzzRequest(f *testing.F) {
	f.Add(`"/a.mxf"`)
	f.Add(`[{"source": "/a", "at": "2027-01-31 19:30", "lang": "fr,en", "assume": "ST(L,R):group=ME,-", "downmix": true, "partial": "yes",
		"from": "1.5s", "until": "10:00:00;02", "part": 2, "whole": true, "programme": "APR_1001", "resample": true,
		"with": ["/b"], "library": "/c", "keys": "/d", "kdm": "/e", "private_key": "/f"}]`)
	f.Fuzz(func(t *testing.T, body string) {
		items, err := config.Request{JSON: []byte(body)}.Items(config.Options{})
		if err != nil || len(items) == 0 {
			return
		}
		saved, _ := json.Marshal(items[0])
		again, err := config.Request{JSON: saved}.Items(config.Options{})
		if err != nil || !again[0].Equal(items[0]) {
			t.Errorf("%s came back as %v: %v", saved, again, err)
		}
	})
}
