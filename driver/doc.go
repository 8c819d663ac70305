// Package driver plays to sound cards and SDI embedders, through miniaudio.
//
// Channel n of a ring is physical channel n of the device, unchanged in every
// bit. Left to itself miniaudio mixes, resamples, reorders and cuts to 16 bits
// without a word, so [Open] finds the device's own format, proves that nothing
// is converted on the way to it, and otherwise refuses.
package driver
