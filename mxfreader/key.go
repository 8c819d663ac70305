package mxfreader

import (
	"crypto/sha1"
	"encoding"
	"fmt"
	"io"
	"math/big"
	"slices"

	"github.com/google/uuid"
)

// A Key is an AES-128 content key. It prints and marshals without its secret.
type Key struct {
	ID     uuid.UUID
	secret func() [16]byte // a function, so that not even %#v can show it
}

// NewKey returns the key with an ID.
func NewKey(id uuid.UUID, secret [16]byte) Key {
	return Key{ID: id, secret: func() [16]byte { return secret }}
}

// Format implements [fmt.Formatter].
func (k Key) Format(f fmt.State, _ rune) { _, _ = io.WriteString(f, "key "+k.ID.String()) }

// A MissingKeyError reports encrypted sound whose key was not given.
type MissingKeyError struct{ ID uuid.UUID }

func (e *MissingKeyError) Error() string {
	return fmt.Sprintf("the sound is encrypted, and key %s is missing", e.ID)
}

// interopMICKey derives the key of the message integrity code for Interop files.
func interopMICKey(secret [16]byte) []byte {
	sum := sha1.Sum(slices.Concat(secret[:], newPattern("00112233445566778899aabbccddeeff")))
	return sum[:16]
}

// smpteMICKey derives it as ST 429-6 does: the second output of the generator
// of FIPS 186-2, seeded with the content key.
func smpteMICKey(secret [16]byte) []byte {
	var seed [sha1.Size + 1]byte // with room for the carry, which is dropped
	copy(seed[1:], secret[:])
	next := new(big.Int).SetBytes(seed[:])
	next.Add(next, new(big.Int).SetBytes(compress(seed[1:]))).Add(next, big.NewInt(1))
	return compress(next.FillBytes(seed[:])[1:])[:16]
}

// compress returns SHA-1's state after one block that begins with x, with none
// of SHA-1's padding. The hash shows its state only when marshalled.
func compress(x []byte) []byte {
	const magicSize = 4
	h := sha1.New()
	h.Write(append(slices.Clone(x), make([]byte, sha1.BlockSize-len(x))...))
	state, _ := h.(encoding.BinaryMarshaler).MarshalBinary() // it has no way to fail
	return state[magicSize:][:sha1.Size]
}
