//go:build !linux

package driver

func hushLibraries() (restore func()) { return func() {} }
