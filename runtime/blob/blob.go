// Package blob reads and writes the format in which DataJoint for Python and
// MATLAB store values in blob attributes.
package blob

// Blob is the stored bytes of a blob attribute. Fetching a row does not decode them.
type Blob []byte
