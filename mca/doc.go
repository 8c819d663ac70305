// Package mca models the multichannel audio labels of SMPTE ST 377-4.
//
// A [Label] is one subdescriptor as a file states it. [Resolve] links the labels
// of all tracks into a [Tree] of channels, soundfield groups and groups of
// soundfield groups, and applies the precedence rules of section 5.1. The
// dictionary, reached through [Lookup] and [Find], says what a label means.
package mca
