// Package gen holds the packages that djgen generates for the example.
package gen

//go:generate go tool djgen generate
