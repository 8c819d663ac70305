// Package mxfreader reads the sound in MXF files (SMPTE ST 377-1).
//
// [Open] and [NewFile] read a file's structure: its sound tracks, their MCA
// labels and its timecode. A [Reader] then gives the PCM of all tracks from any
// sample on. Picture essence is stepped over, never read.
//
// No size that a file states is trusted, and all text from a file has its
// control characters replaced.
package mxfreader
