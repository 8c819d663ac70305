// Package routing decides which channel of a source goes to which output.
//
// [Route] is a pure function. It takes a [Source], which says what is known of
// some channels, and a [Layout], the mapping into a physical interface that
// SMPTE ST 377-4, Annex C.2 calls for. It returns a [Map] with a reason for
// every output, or a refusal that names the cause. It never guesses silently.
package routing
