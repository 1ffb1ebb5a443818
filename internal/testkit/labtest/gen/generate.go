// Package gen holds generated packages for the tests of the typed API.
package gen

//go:generate go tool djgen generate
