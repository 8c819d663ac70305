module mxfgateway

go 1.26.0

require (
	github.com/agnivade/levenshtein v1.2.2
	github.com/gen2brain/malgo v0.11.24
	github.com/google/uuid v1.6.0
	github.com/jfreymuth/pulse v0.1.1
	github.com/pion/rtp v1.10.6
	github.com/pion/sdp/v3 v3.0.20
	golang.org/x/net v0.65.0
	golang.org/x/sys v0.51.0
	golang.org/x/text v0.45.0
	pgregory.net/rapid v1.3.0
)

require github.com/pion/randutil v0.1.0 // indirect
